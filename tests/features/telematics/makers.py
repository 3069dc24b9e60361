"""Samsara and Geotab, played on loopback: invented values in the shapes of the makers' clients."""

import json
from urllib.parse import parse_qs, urlsplit

VIN = "ZZZTR4X20N0000321"
TOKEN, PASSWORD = "s3cret/value", " pass:wörd"


def at(hour):
    return f"2026-03-10T{hour:02}:00:00.000Z"


def samsara_vehicle(name="Truck 17", vin=VIN, **stats):
    return {"id": "281474", "name": name, "externalIds": {"samsara.vin": vin} if vin else {}, **stats}


SAMSARA_FAULTS = {
    "time": at(2),
    "canBusType": "CANBUS_J1939_500",
    "j1939": {
        "diagnosticTroubleCodes": [
            {
                "spnId": 110,
                "fmiId": 0,
                "spnDescription": "Coolant",
                "milStatus": 1,
                "occurrenceCount": 2,
                "txId": 0,
            }
        ]
    },
    "obdii": {
        "diagnosticTroubleCodes": [
            {
                "txId": 0,
                "confirmedDtcs": [{"dtcId": 769, "dtcShortCode": "P0301"}],
                "permanentDtcs": [{"dtcId": 769, "dtcShortCode": "P0301"}],
            }
        ]
    },
    "oem": {"diagnosticTroubleCodes": [{"codeIdentifier": "e-41"}]},
}


class Samsara:
    """Gives one of `vehicles` a page, with the stats that were asked for."""

    def __init__(self, *vehicles):
        self.vehicles, self.refusals = list(vehicles), []

    def __call__(self, request):
        url = urlsplit(request.path)
        query = parse_qs(url.query)
        types = ",".join(query["types"])
        kinds, _, done = query.get("after", [f"{types}|0"])[0].partition("|")
        if self.refusals:
            return self.refusals.pop(0)
        if request.headers["Authorization"] != f"Bearer {TOKEN}":
            return 401, {}, {"message": "Invalid token."}
        if url.path != "/fleet/vehicles/stats/feed" or types.count(",") > 2 or kinds != types:
            return 400, {}, {"message": "Bad request."}
        wanted = ["id", "name", "externalIds", *types.split(",")]
        data = [{k: v for k, v in each.items() if k in wanted} for each in self.vehicles[int(done) :][:1]]
        end = int(done) + len(data)
        pagination = {"endCursor": f"{types}|{end}", "hasNextPage": end < len(self.vehicles)}
        return 200, {"Content-Type": "application/json"}, {"data": data, "pagination": pagination}


def geotab_row(hour, diagnostic, device="b1", **values):
    return {"dateTime": at(hour), "device": {"id": device}, "diagnostic": {"id": diagnostic}, **values}


class Geotab:
    """Opens sessions at any address, and names `path` as the database's server."""

    def __init__(self, path="ThisServer"):
        self.path, self.sessions, self.over_limit = path, [], False
        self.entities = {
            "Device": [
                {"id": "b1", "name": "17", "serialNumber": "G9X1", "vehicleIdentificationNumber": VIN}
            ],
            "Diagnostic": [
                {"id": "a1", "code": 110, "name": "Coolant", "source": "SourceJ1939Id"},
                {
                    "id": "a2",
                    "code": 309,
                    "source": {"id": "SourceObdId"},
                    "controller": "ControllerObdPowertrainId",
                },
                {"id": "a3", "code": 136, "name": "Unplugged", "source": "SourceGeotabGoId"},
            ],
            "FailureMode": [{"id": "f0", "code": 0, "name": "too high"}],
            "StatusData": [],
            "FaultData": [],
        }

    def __call__(self, request):
        call, headers = json.loads(request.body), {"Content-Type": "application/json"}
        given = call["params"]
        if request.path != "/apiv1":
            return 404, {}, b""
        if self.over_limit:
            return 200, headers | {"Retry-After": "120"}, self._error("OverLimitException")
        if call["method"] == "Authenticate":
            if given != {"database": "acme", "userName": "api", "password": PASSWORD}:
                return 200, headers, self._error("InvalidUserException")
            self.sessions.append(f"session{len(self.sessions)}")
            return 200, headers, {"result": {"path": self.path, "credentials": self._credentials()}}
        if given["credentials"] != self._credentials():
            return 200, headers, self._error("InvalidUserException")
        return 200, headers, {"result": self._result(call["method"], given), "jsonrpc": "2.0"}

    def _credentials(self):
        return {"database": "acme", "userName": "api", "sessionId": self.sessions[-1]}

    def _result(self, method, given):
        if method == "ExecuteMultiCall":
            return [self._result(each["method"], each["params"]) for each in given["calls"]]
        rows, search = self.entities[given["typeName"]], given.get("search") or {}
        if method == "Get":
            return [row for row in rows if search.get("id") in (None, row["id"])]
        done, only = int(given.get("fromVersion") or "0", 16), search.get("diagnosticSearch")
        new = [(n, row) for n, row in enumerate(rows, 1) if n > done and only in (None, row["diagnostic"])]
        new = new[: given.get("resultsLimit")]
        return {"data": [row for _, row in new], "toVersion": f"{new[-1][0] if new else done:016x}"}

    @staticmethod
    def _error(name):
        return {"error": {"name": "JSONRPCError", "errors": [{"name": name, "message": PASSWORD}]}}
