"""The built-in systems, and what else fleets call them."""

from enum import StrEnum


class System(StrEnum):
    ENGINE = "Engine"
    COOLING = "Cooling"
    FUEL = "Fuel"
    INTAKE_AND_EXHAUST = "Intake and exhaust"
    TRANSMISSION = "Transmission"
    AXLES_AND_DRIVES = "Axles and drives"
    BRAKES = "Brakes"
    AIR_SYSTEM = "Air system"
    STEERING = "Steering"
    SUSPENSION = "Suspension"
    TYRES_AND_WHEELS = "Tyres and wheels"
    UNDERCARRIAGE = "Undercarriage"
    HYDRAULICS = "Hydraulics"
    LUBRICATION = "Lubrication"
    ELECTRICAL = "Electrical"
    TRACTION_BATTERY = "Traction battery"
    LIGHTS = "Lights"
    INSTRUMENTS_AND_CONTROLS = "Instruments and controls"
    HEATING_AND_AIR_CONDITIONING = "Heating and air conditioning"
    CAB_AND_BODY = "Cab and body"
    DOORS = "Doors"
    FRAME = "Frame"
    WORK_EQUIPMENT = "Work equipment"
    SAFETY_EQUIPMENT = "Safety equipment"


SYSTEMS: tuple[str, ...] = tuple(system.value for system in System)

# A fleet's name is split at "and", "&", "/" and commas, and each piece is looked up here, in any inflection.
OTHER_NAMES = {
    System.ENGINE: "engine, power plant, diesel engine, двигун, двигатель, двз, двс",
    System.COOLING: "cooling, engine cooling, coolant, охолодження, охлаждение",
    System.FUEL: "fuel, паливна, паливо, живлення, топливная, топливо, питания",
    System.INTAKE_AND_EXHAUST: "intake, air intake, exhaust, впуск, випуск, вихлопна, випускна, выхлопная",
    System.TRANSMISSION: """transmission, gearbox, трансмісія, трансмиссия, кпп, коробка передач""",
    System.AXLES_AND_DRIVES: """axle, drive, driveline, drive line, drivetrain, drive train,
        final drive, мости, приводи""",
    System.BRAKES: "brake, braking, гальма, гальмівна, гальмова, тормоза, тормозная",
    System.AIR_SYSTEM: """air, pneumatic, compressed air, пневматика, пневмосистема, пневматична,
        пневматическая""",
    System.STEERING: """steering, рульове, рульове керування, рульове управління, кермо, кермове керування,
        рулевое, рулевое управление""",
    System.SUSPENSION: "suspension, підвіска, подвеска",
    System.TYRES_AND_WHEELS: "tyre, wheel, rim, шини, колеса",
    System.UNDERCARRIAGE: "undercarriage, track, crawler, гусениці, гусеничний хід, гусеничный ход",
    System.HYDRAULICS: "hydraulic, гідравліка, гідросистема, гідравлічна, гидравлическая",
    System.LUBRICATION: """lubrication, grease, greasing, central lubrication, centralised lubrication,
        automatic lubrication, змащення, мащення, смазка""",
    System.ELECTRICAL: """electrical, electric, електрика, електрообладнання, електрична, электрооборудование,
        электрическая""",
    System.TRACTION_BATTERY: "traction battery, high voltage battery, hv battery, тягова батарея",
    System.LIGHTS: "light, lighting, lamp, освітлення, світло, освещение, свет",
    System.INSTRUMENTS_AND_CONTROLS: "instrument, instrumentation, control, gauge, прилади, приборы",
    System.HEATING_AND_AIR_CONDITIONING: """heating, air conditioning, air conditioner, hvac, climate control,
        опалення, кондиціонер, кондиціонування, отопление, кондиционер, кондиционирование""",
    System.CAB_AND_BODY: "cab, body, bodywork, operator cab, кабіна, кузов",
    System.DOORS: "door, двері",
    System.FRAME: "frame, chassis, structure, рама, шасі, шасси",
    System.WORK_EQUIPMENT: """work equipment, attachment, implement, робоче обладнання, рабочее оборудование,
        навісне обладнання, навесное оборудование""",
    System.SAFETY_EQUIPMENT: "safety, safety equipment, безпека, засоби безпеки, безопасность",
}
