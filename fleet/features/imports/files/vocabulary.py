"""Header names that fleets use for our columns, in English, Ukrainian and Russian; the likeliest first."""

import re

from fleet.features.imports.files.text import header_key

_VEHICLE = """vehicle, vehicle code, vehicle id, vehicle no, unit no, fleet no, fleet id, asset id, asset
    no, asset tag, asset, equipment no, equipment id, equipment, eq equip no, equip no, bus id, bus no, bus,
    truck id, truck no, truck, unit id, vehicle name, asset name, unit, machine, car, гаражний no, гаражный
    no, гар no, інвентарний no, инвентарный no, інв no, инв no, бортовий no, бортовой no, транспортний
    засіб, транспортное средство, тз, тс, код тз, код тс, no тз, no тс, автомобіль, автомобиль, no
    автомобіля, no автомобиля, авто, no авто, машина, no машини, no машины, техніка, техника, автобус"""
_PLATE = """plate, license plate, licence plate, no plate, plate no, registration, registration no, reg no,
    reg, license, licence, license no, licence no, license plate no, licence plate no, reg plate, rego,
    registration plate, vehicle registration, vehicle reg, vehicle plate, vrm, державний номерний знак,
    государственный регистрационный знак, держномер, держ no, державний no, номерний знак, реєстраційний no,
    госномер, гос no, государственный no, регистрационный no"""
_WHEN = """date time, datetime, date and time, timestamp, date, transaction date, date id,
    дата і час, дата та час, дата й час, дата час, дата и время, дата время, дата, time,
    час, время"""
_START = f"""started at, occurred at, start, started, start date, date started, datetime out service,
    out of service, date out of service, opened, open date, date opened, datetime open, failure date,
    date of failure, breakdown date, repair date, service date, reported,
    date reported, from, date from, початок, дата початку, дата відмови, дата поломки, дата ремонту, дата то,
    дата відкриття, начало, дата начала, дата отказа, дата ремонта, дата открытия, date in, down date,
    work order date, wo date, дата заїзду, дата постановки на ремонт, дата постановки в ремонт,
    дата надходження, початок ремонту, дата початку ремонту, початок простою, дата заезда, дата поступления,
    начало ремонта, дата начала ремонта, начало простоя, {_WHEN}, start time, time in, час початку,
    время начала"""
_END = """finished at, restored at, end, ended, finish, finished, end date, finish date, date finished,
    datetime in service, back in service, returned to service, restored, completed, date completed,
    completion date, datetime finished, closed, close date, date closed, closed at, datetime closed, to,
    date to, until, кінець, закінчення, завершення, дата закінчення, дата завершення, дата відновлення,
    дата закриття, конец, окончание, дата окончания, дата завершения, дата восстановления, дата закрытия,
    completed at, date out, repaired, date repaired, дата виїзду, дата виходу з ремонту, дата усунення,
    кінець ремонту, закінчення ремонту, дата закінчення ремонту, кінець простою, дата выезда,
    дата выхода из ремонта, дата устранения, конец ремонта, окончание ремонта, дата окончания ремонта,
    конец простоя, end time, finish time, time out, час закінчення, время окончания, repair date,
    дата ремонту, дата ремонта"""
_DEPOT = """depot, garage, base, branch, yard, site, department, division, депо, гараж, автоколона, колона,
    підрозділ, філія, парк, автоколонна, колонна, подразделение, филиал"""
_COMPONENT = "component, part, part name, assembly, деталь, запчастина, компонент, запчасть, вузол, узел"
_PARAMETER = "parameter, параметр, показник, показатель"

_NAMES = {
    "vehicle": _VEHICLE,
    "code": f"code, код, {_VEHICLE}",
    "model": """model, vehicle model, make and model, make model, модель, марка і модель, марка и модель,
        марка модель, марка""",
    "depot": f"new depot, to depot, {_DEPOT}",
    "vin": "vin, vin code, vin no, vin sn, chassis no, vin код, він, вин, no шасі, no шасси, no кузова",
    "plate": _PLATE,
    "device_id": "device id, device, tracker, tracker id, imei, трекер",
    "commissioned_on": """commissioned, in service date, date in service, in service, commissioning date,
        purchase date, purchase month, purchased, acquired, acquisition date, дата введення в експлуатацію,
        введено в експлуатацію, дата введення, дата придбання, дата ввода в эксплуатацию,
        ввод в эксплуатацию, дата ввода, дата покупки""",
    "retired_on": """retired, retirement date, disposal date, disposed, date sold, дата списання, списано,
        дата списания""",
    "initial_odometer": """initial odometer, starting odometer, start odometer, initial mileage,
        початковий пробіг, начальный пробег""",
    "initial_engine_hours": "initial hours, початкові мотогодини, начальные моточасы",
    "date": f"transfer date, дата переведення, дата перевода, {_WHEN}",
    "time": f"""reading date, reading time, measured at, measurement date, дата заміру, дата замера,
        дата заправки, {_WHEN}""",
    "occurred_at": _START,
    "started_at": _START,
    "reported_at": _START,
    "restored_at": _END,
    "finished_at": _END,
    "odometer": """odometer, odometer reading, current odometer, odo, mileage, meter reading, meter 1 reading,
        одометр, показник одометра, показники одометра, показання одометра, показания одометра, спідометр,
        спидометр, показання спідометра, показания спидометра, показники спідометра,
        показник спідометра, спідометр на кінець дня, спидометр на конец дня, спідометр при поверненні,
        спидометр при возвращении, загальний пробіг, общий пробег, пробіг з початку експлуатації,
        пробег с начала эксплуатации, пробіг, пробег""",
    "engine_hours": """engine hours, hour meter, hourmeter, motor hours, operating hours, мотогодини,
        мотогодин, напрацювання, моточасы, моточасов, наработка""",
    "old": "old, old odometer, old reading, старий одометр, старый одометр",
    "new": "new, new odometer, new reading, новий одометр, новый одометр",
    "source": "джерело, источник",
    "system": "vehicle system, система, агрегат",
    "cause": """failure cause, reason, repair reason, repair reason desc, reas for repair desc, причина,
        причина відмови, причина отказа""",
    "kind": """maintenance kind, maintenance type, service type, service, вид то, тип то,
        вид обслуговування, вид обслуживания, вид робіт, вид работ""",
    "reference": """ref, ref no, reference no, work order, work order id, work order no, unique work order no,
        wo, wo no, repair order, ro no, job no, job id, order no, наряд, no наряду, no наряда, наряд no,
        наряд замовлення, замовлення наряд, заказ наряд, no заказ наряда""",
    "description": """work description, work done, опис, опис робіт, несправність, описание, описание работ,
        неисправность, complaint, problem, характер несправності, виконані роботи, найменування робіт,
        характер неисправности, выполненные работы, наименование работ, short text, long text,
        original short text""",
    "component": _COMPONENT,
    "serial": """serial no, sn, tyre no, tire no, tyre id, tire id, tyre serial, tire serial, casing no,
        серійний no, заводський no, no шини, серийный no, заводской no, no шины""",
    "fitted_at": """fitted, fitted on, date fitted, fit date, installed, installed on, date installed,
        install date, mounted, date on, дата встановлення, дата установки""",
    "removed_at": """removed, removed on, date removed, removal date, dismounted, date off, дата зняття,
        дата снятия""",
    "removal": "removal reason, reason for removal, reason, причина зняття, причина снятия",
    "rebuilt": "retreaded, retread, overhauled, reconditioned",
    "position": "wheel position, side, позиція, сторона, позиция",
    "replaced": "part replaced, замінено, заміна, заменено, замена",
    "cost": """total cost, total amount, repair cost, maintenance cost, service cost,
        amount, total, загальна вартість,
        вартість ремонту, вартість, сума, витрати, общая стоимость, стоимость ремонта, стоимость, сумма,
        затраты""",
    "amount": """total amount, total cost, total price, gross amount, total, fuel cost, cost, net amount,
        сума, вартість, сумма, стоимость""",
    "supplier": "vendor, vendor name, supplier name, постачальник, поставщик",
    "class": "vehicle class, asset class, equipment class, клас, класс",
    "purchase_price": """purchase cost, acquisition cost, original cost, первісна вартість, ціна придбання,
        первоначальная стоимость, цена покупки""",
    "sale_price": "sold for, selling price, disposal price, sale proceeds, ціна продажу, цена продажи",
    "warranty_until": """warranty end, warranty end date, warranty expiry, warranty expires,
        warranty expiration, warranty expiration date, гарантія до, гарантия до""",
    "warranty": "warranty mileage, warranty distance, гарантійний пробіг, гарантийный пробег",
    # Not columns of ours: where a file has no total, these two add up to the cost.
    "parts_cost": "parts subtotal, parts total, вартість запчастин, стоимость запчастей",
    "labour_cost": "labor cost, labor subtotal, labor total, вартість робіт, стоимость работ",
    "downtime_hours": """downtime, down time, hours down, down hours, time down, days down, duration,
        hours out of service, days out of service, out of service hours, time off road, days off road, outage,
        простій, час простою, тривалість простою, простой, время простоя""",
    "labour_hours": """labor hours, labour, man hours, трудомісткість, нормогодини, нормо години,
        трудоемкость, нормочасы, нормо часы""",
    "state": "стан, состояние",
    "reason": "cause, причина, причина простою, причина простоя",
    "name": f"назва, найменування, название, наименование, {_PARAMETER}, {_COMPONENT}",
    "parameter": _PARAMETER,
    "value": "measured value, measurement, result, значення, результат, значение",
    "unit": "units, unit of measure, одиниця, одиниця виміру, од вим, единица, единица измерения, ед изм",
    "nominal": "nominal value, номінал, номінальне значення, номинал, номинальное значение",
    "limit": "limit value, межа, граничне значення, предел, предельное значение",
}
# Names that may mean much else, and so yield to any header that says more.
_VAGUE_TIMES = "create date, created, created at, created on, day, month, місяць, месяц"
_VAGUE_NAMES = {
    "vehicle": f"code, код, {_PLATE}, vin",
    "code": f"id, {_PLATE}, name, no",
    "depot": "location",
    **dict.fromkeys(("date", "time", "occurred_at", "started_at", "reported_at"), _VAGUE_TIMES),
    "odometer": "meter, reading, meter value, total distance",
    "engine_hours": "hours, total hours",
    "kind": "type, вид",
    "description": """details, notes, note, comments, comment, remarks, примітка, коментар, примечание,
        комментарий""",
    "cost": "price",
}
_SAME_WORD = dict.fromkeys(("№", "#", "number", "num", "nr", "nbr", "номер"), "no") | {
    "amt": "amount",
    "costs": "cost",
    "dept": "department",
    "desc": "description",
    "descr": "description",
    "dt": "date",
    "eq": "equipment",
    "eqp": "equipment",
    "equip": "equipment",
    "labor": "labour",
    "maint": "maintenance",
    "odo": "odometer",
    "qty": "quantity",
    "svc": "service",
    "veh": "vehicle",
}

KM_WORDS = ("km", "kms", "kilometres", "kilometers", "км")
MILE_WORDS = ("miles", "mile", "mi", "миль", "милі", "мили")
HOUR_WORDS = ("h", "hr", "hrs", "hours", "год", "ч", "мч", "м/г", "м/ч", "hour")
HOURS_PER_UNIT = (
    dict.fromkeys(("days", "днів", "дней"), 24.0)
    | dict.fromkeys(("min", "mins", "minutes", "хв", "мин"), 1 / 60)
    | dict.fromkeys(("sec", "secs", "seconds"), 1 / 3600)
    | {"ms": 1 / 3_600_000}
)
METRE_WORDS = ("m", "meters", "metres")
_CURRENCIES = "usd eur gbp uah rub грн руб cad aud nzd chf pln czk sek nok dkk inr zar brl mxn"
CURRENCY_WORDS = tuple(_CURRENCIES.split())
CLOCK_WORDS = ("time", "час", "время")
DATE_WORDS = ("date", "дата")
THOUSAND_WORDS = ("thousand", "thousands", "000", "000s", "1000", "x1000", "тис", "тыс")
CENT_WORDS = ("cents", "pence", "коп")

_SYSTEMS = """engine cooling fuel exhaust transmission gearbox clutch axle axles drivetrain brake brakes
    steering suspension tyre tyres tire tires wheels hydraulic hydraulics electrical battery lights hvac cab
    body door doors frame undercarriage"""
SYSTEM_WORDS = frozenset(_SYSTEMS.split())

YES_WORDS = frozenset(
    {"yes", "y", "true", "t", "1", "1.0", "x", "х", "+", "✓", "так", "да", "істина", "истина"}
    | {"replaced", "замінено", "заменено"}
)
NO_WORDS = frozenset({"no", "n", "false", "f", "0", "0.0", "ні", "нет", "хибність", "ложь"})
# Other words for a choice, by its column and value. A number is none, since scales run both ways.
CHOICE_WORDS = {
    "severity": {
        "minor": re.compile(r"low|(низьк|незначн|низк|незначительн)(ий|ый|а|ая|е|ое|о)"),
        "major": re.compile(
            r"medium|moderate|(середн|помірн|значн|средн|умеренн|значительн)(ій|ий|ый|а|ая|я|яя|е|є|ее|ое)"
        ),
        "severe": re.compile(
            r"high|critical|urgent|(висок|критичн|термінов|высок|критическ|срочн)(ий|ый|а|ая|е|ое|о|и)"
        ),
    }
}
DASHES = frozenset({"-", "--", "–", "—"})
BLANK_WORDS = DASHES | {"n/a", "null", "н/д"}
NONE_WORDS = BLANK_WORDS | {"?", "#n/a", "none", "б/н", "немає", "нет"}
NO_NUMBER_YET_WORDS = frozenset({"0", "tbd", "tba", "pending"})


def words(header: str) -> list[str]:
    return [_SAME_WORD.get(word, word) for word in header_key(header).split()]


def _ranks(names: str) -> dict[str, int]:
    """By the name without its spaces, since `workorder` is `work order`."""
    return {"".join(words(name)): rank for rank, name in reversed(list(enumerate(names.split(","), 1)))}


RANKS = {field: _ranks(names) for field, names in _NAMES.items()}
VAGUE_RANKS = {field: _ranks(names) for field, names in _VAGUE_NAMES.items()}
