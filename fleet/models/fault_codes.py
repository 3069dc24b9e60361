"""Re-exports for migration 0001 and release 1.0.0."""

from fleet.features.telematics.models.fault_codes import FaultCode, FaultSighting, reopen

__all__ = ["FaultCode", "FaultSighting", "reopen"]
