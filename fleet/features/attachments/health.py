from fleet.features.attachments.services import move_attachments
from fleet.features.health.services.merges import ON_SAME_RECORD

ON_SAME_RECORD.add("attachments", move_attachments)
