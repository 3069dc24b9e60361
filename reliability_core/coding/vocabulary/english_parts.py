"""Parts and symptoms in English, by system. The package's docstring explains the marks."""

from reliability_core.coding.systems import System

PARTS = {
    System.ENGINE: """
    @engine, diesel engine, power unit, power pack; cylinder head, engine head;
    head gasket, cylinder head gasket; head bolt; rocker cover, valve cover, tappet cover, cam cover;
    rocker arm, rocker, rocker shaft, rocker gear, rocker box; camshaft, cam shaft; cam follower;
    crankshaft, crank shaft; crankcase; piston ring;
    cylinder liner, cylinder sleeve, cylinder pack, cylinder kit;
    engine block, cylinder block, short block, long block; connecting rod, conrod, con rod;
    big end bearing, big end; main bearing; crankshaft seal, rear main seal, crank seal, main seal;
    flywheel; flywheel housing; ring gear;
    vibration damper, harmonic balancer, crankshaft damper, torsional damper; timing belt, cam belt;
    timing chain; timing cover, timing case; timing gear; !timing;
    valve clearance, valve lash, tappet, valve set, tune up, overhead set, top end,
    valves and injector, valve and injector; exhaust valve;
    intake valve, inlet valve; valve spring; valve guide; push rod; lifter; sump, oil pan, oil sump;
    sump plug; ^oil pump, engine oil pump; ^oil filter, engine oil filter, engine filter;
    %engine oil, motor oil, oil and filter; @?engine bay, engine room, engine compartment;
    engine oil cooler; !^oil pressure, engine oil pressure;
    centrifugal filter, centrifuge, centrifuge filter, oil centrifuge, spinner filter, oil spinner;
    engine mount, engine mounting, motor mount;
    drive belt, serpentine belt, v belt, vee belt, accessory belt, auxiliary belt, engine belt;
    belt tensioner; idler pulley, jockey pulley; spark plug; glow plug; ignition coil, coil pack;
    ignition lead, plug lead, spark plug wire; distributor cap;
    engine control unit, engine ECU, engine ecm, engine computer; ?governor;
    prelube pump, prelube, pre lube, pre lube pump; crankcase breather, pcv valve, pcv, ccv filter;
    block heater; oil burner, oil burn, oil blender, reserve oil, oil reserve, make up tank; ?throttle;
    throttle body; engine brake, jake brake, compression brake; !check engine light, engine light, cel;
    !misfire, misfiring, missfire, running rough, rough idle, rough running; !low power, no power,
    lack of power, loss of power, lacking power, losing power, power loss, down on power, poor power,
    derate, derating, derated, limp mode; !stalling, stall, stalled, cutting out, cut out; !blow by, blowby;
    !lugging, bogging, bogging down, not rev, not revving, dropped valve, dropped a valve, fuel dilution,
    dusted;
    centinel, eliminator filter, eliminator;
    !black smoke, blue smoke, white smoke, blowing smoke; !?smoke, smoking;
    !?shutdown, shut down, shutting down; !?idle, idling, rpm, rev, revving, hunting, surging, overspeed;
    !compression; !oil consumption, burning oil, using oil; !?hard start, hard to start, hard starting;
    ^dipstick, dip stick; !throttle response;
    ^?belt; ^?pulley; ^?tensioner; =?%oil""",
    System.COOLING: """
    ~cooling, cooling system; radiator, radiator core, cooling pack, cooler pack;
    radiator cap, pressure cap; %coolant, antifreeze, anti freeze, glycol, engine coolant, radiator water;
    %?water; water pump, coolant pump, jacket water pump;
    thermostat, water regulator, temperature regulator; expansion tank, header tank, surge tank,
    overflow tank, overflow bottle, coolant tank, coolant reservoir, coolant bottle, top tank;
    cooling fan, engine fan, radiator fan; fan belt, engine fan belt; !water leak;
    fan clutch, viscous fan, viscous hub; fan hub; fan blade; fan shroud, fan cowl, fan cowling;
    fan drive; coolant hose, water hose; coolant pipe, water pipe, coolant line, coolant tube, water rail;
    coolant filter, water filter; radiator hose, top hose, bottom hose; ?heat exchanger;
    !overheating, overheat, overheated, over heating, running hot, getting hot, boiling, hot engine,
    engine hot, running warm; !low water, losing water, water level;
    !engine temperature, water temperature, coolant temperature, jacket water; ^?fan""",
    System.FUEL: """
    %fuel, diesel, petrol, gasoline, fuel system; fuel tank, diesel tank, gas tank;
    fuel pump, lift pump, fuel transfer pump, fuel lift pump, transfer pump;
    priming pump, primer pump, primer;
    injection pump, injector pump, fuel injection pump, high pressure fuel pump;
    fuel injector, unit injector, injector nozzle, engine injector; ^injector; fuel filter, diesel filter;
    water separator, fuel water separator, fuel separator, racor, water trap;
    fuel line, fuel pipe, fuel hose, injector line, injector pipe; fuel rail, common rail;
    fuel cap, gas cap; fast fill, quick fill, wiggins, fuel receiver, fuel nozzle;
    carburettor, carburetor, carb; ~injection; ~CNG, lpg, lng, propane; gas regulator;
    evap canister, evap, purge valve; !water in fuel; !refuel, refuelling, refueling, out of fuel""",
    System.INTAKE_AND_EXHAUST: """
    @exhaust, exhaust system; ~intake, air intake, induction, air inlet;
    turbocharger, turbo, turbo charger; supercharger; wastegate; !boost, boost pressure;
    intercooler, aftercooler, after cooler, charge air cooler, charge cooler, cac;
    air filter, air cleaner, air element, engine air filter; precleaner, pre cleaner; cyclone tube;
    dust bowl; dust ejector, dust valve; muffler, silencer; exhaust manifold;
    intake manifold, inlet manifold;
    exhaust pipe, tail pipe, exhaust stack, exhaust tube, down pipe, flex pipe; ?bellows;
    exhaust lagging, lagging, exhaust blanket, heat blanket, turbo blanket, exhaust wrap; ?heat shield;
    rain cap; particulate filter, dpf, diesel particulate filter;
    catalytic converter, catalyst, cat converter, scr; EGR valve, EGR; EGR cooler;
    %adblue, ad blue, def, urea, diesel exhaust fluid; dosing unit, doser, dosing valve; NOx sensor;
    oxygen sensor, lambda sensor, lambda; air flow sensor, maf, maf sensor, map sensor;
    !regen, regeneration, particulate filter light, dpf light; ~aftertreatment, emission; spark arrestor;
    snorkel; !air restriction;
    exhaust brake""",
    System.TRANSMISSION: """
    @transmission, powershift, allison, voith; ^gearbox, gear box, gear case;
    torque converter, torque convertor, torque divider; ?converter; clutch, clutch kit, clutch pack;
    clutch disc, clutch plate; pressure plate; release bearing, throw out bearing; clutch master cylinder;
    clutch slave cylinder, slave cylinder, clutch cylinder;
    gear lever, gear stick, shifter, gear selector, shift lever, gear shift, shift selector;
    transfer case, transfer box, drop box, transfer gearbox; power take off, pto; pump drive,
    pump drive box, pump drive gearbox, splitter box, splitter gearbox, pump gearbox, pump transmission,
    pto box, pto gearbox; %transmission oil, transmission fluid, atf; valve body; synchro, synchroniser;
    neutraliser, neutralizer; ?retarder; !shifting, not shifting, hard shift, gear change, changing gear,
    stuck in gear, no gear, select gear, selecting gear, into reverse, harsh shift, rough shift,
    out of gear, into gear, no reverse, reverse gear, first gear, second gear,
    third gear, top gear, st gear, nd gear, rd gear, th gear, downshift, upshift, lock up clutch;
    !?no drive, neutral""",
    System.AXLES_AND_DRIVES: """
    @axle, drive axle, axle housing; differential, differential centre, crown wheel; differential lock;
    final drive, left final, right final, travel drive, travel gearbox, track drive, travel box,
    travel reduction, propel gearbox,
    propel transmission, travel transmission; planetary, hub reduction, sun gear, planet gear;
    drive shaft, propeller shaft, prop shaft, tail shaft, cardan shaft, cardan, jack shaft;
    @driveline, drive line, drive train, power train; universal joint, uni joint, u joint, uni, uj;
    CV joint, CV; CV boot; half shaft, axle shaft; centre bearing, carrier bearing, hanger bearing;
    wheel bearing, hub bearing; wheel hub, wheel end; ^?hub; wheel seal, hub seal;
    duo cone seal, duo cone, floating seal; wheel motor; traction motor; ?drive motor; swing gearbox,
    swing box, swing drive, swing transmission, swing reducer, swing reduction, swing gear box,
    swing device; swing bearing, swing ring, swing circle, swing gear, swing rack, swing race,
    swing ring gear, swing tooth, swing ring bearing, turntable; swing pinion; swing shaft; ^?pinion; ?tandem;
    drive chain; ^?yoke; circle drive""",
    System.BRAKES: """
    @brake, braking, brake system, service brake, foot brake; brake pad, disc pad; brake shoe;
    brake lining, reline; brake disc, brake rotor; ?rotor; brake drum;
    brake caliper, caliper, calliper, brake calliper;
    brake chamber, brake booster, spring brake, maxi brake, maxi, brake can, brake pot; brake servo;
    slack adjuster; s cam; master cylinder, brake master cylinder; wheel cylinder, brake cylinder;
    parking brake, park brake, hand brake, emergency brake, e brake; brake hose, air brake hose;
    brake line, brake pipe, air brake line; brake valve, foot valve, treadle valve;
    %brake fluid, brake oil; brake pedal; @ABS, ebs, anti lock; ABS sensor, wheel speed sensor; ABS light;
    brake pack; swing brake; travel brake; @air brake; brake wear sensor, pad wear sensor;
    !overstroke, over stroke; brake warning light; retarder grid, grid box, grid blower; ^?pad; ^?disc;
    ^#drum; ^?lining""",
    System.AIR_SYSTEM: """
    %air, air system, pneumatic, compressed air; air compressor; ^?compressor;
    air dryer, air drier, desiccant; ^?dryer, drier; air tank, air receiver, air reservoir, wet tank;
    air line, air hose, air pipe; air valve; air governor, unloader valve, unloader;
    air regulator, air pressure regulator, low air pressure regulator; air cylinder; glad hand, suzi coil;
    relay valve; protection valve;
    !air pressure, low air, low air pressure, losing air, no air, not building air;
    air separator, air oiler""",
    System.STEERING: """
    @steering, steer, steering system; @power steering; power steering pump;
    power steering hose, power steering line; steering pump;
    steering box, steering gear, steering gearbox; steering rack, rack and pinion; steering wheel;
    steering column; steering shaft; steering universal joint, steering shaft universal joint;
    tie rod, track rod; tie rod end, track rod end; drag link; pitman arm; idler arm; king pin;
    steering knuckle, knuckle, stub axle;
    steering valve, orbitrol, orbital valve, hmu, hand metering unit; steering ball stud, ball stud;
    steering damper; steering clutch; !wheel alignment, toe in, wander, wandering, pulling left,
    pulling right, pulls left, pulls right, pulling to the left, pulling to the right; !?alignment""",
    System.SUSPENSION: """
    @suspension, air suspension, air ride; shock absorber, shock, shocker, shockie; ^strut;
    suspension strut, suspension cylinder, ride cylinder, ride strut;
    leaf spring, spring pack, road spring, spring leaf; coil spring; ^?spring;
    air spring, air bag, airbag, suspension air bag, air bellows;
    levelling valve, leveling valve, height control valve, ride height valve;
    !ride height, kneel, kneeling, kneeler, leaning, rough ride;
    control arm, wishbone, trailing arm, a arm; ball joint; stabiliser bar, stabilizer bar, sway bar,
    anti roll bar, roll bar link, stabiliser link, stabilizer link;
    torque rod, radius rod, torque arm, panhard rod; ?dog bone; torsion bar; spring hanger;
    spring shackle; u bolt; bump stop; walking beam; nose cone""",
    System.TYRES_AND_WHEELS: """
    tyre, steer tyre, drive tyre, spare tyre, retread, recap; @wheel, spare wheel; rim, wheel rim;
    wheel nut, lug nut; wheel stud, wheel bolt, lug stud; tyre valve, valve stem, valve extension;
    inner tube; !puncture, punctured, flat tyre, blowout; !?flat; !tread, sidewall; !tyre pressure;
    tyre pressure sensor, tpms, tpms sensor; !wheel balance, wheel balancing; hub cap, wheel trim;
    lock ring; tyre chain, snow chain""",
    System.UNDERCARRIAGE: """
    @undercarriage, under carriage, uc, crawler; @track, track group;
    track chain, track link, master link;
    track shoe, track pad, track plate, grouser, grouser plate, crawler shoe, crawler pad; ^?shoe;
    track roller, bottom roller, lower roller, load roller;
    carrier roller, top roller, upper roller, support roller, return roller;
    idler, idler wheel, track idler, guide wheel; sprocket, drive sprocket, drive tumbler, tumbler;
    sprocket segment; ^?segment; track adjuster, track tensioner, recoil spring, track adjuster cylinder,
    track tension cylinder, grease adjuster; !track tension;
    track frame, side frame, roller frame, crawler frame; track guide, chain guide, track guard;
    track pin, master pin; track bolt, shoe bolt; equaliser bar, equalizer bar; pivot shaft; bogie;
    rubber track; ^roller""",
    System.HYDRAULICS: """
    ~hydraulic, hydraulic system; ~pilot; ~servo; ~hoist; ~lift; ~tilt; ~crowd; ~tipping; ~implement;
    ~raise; ~luff, luffing; ~?slide; ~?walk, walking; @pump room, pump bay, pump compartment;
    *split flange, flange clamp, half clamp; test point, test port; suction strainer, suction screen;
    shuttle valve; pressure reducing valve, reducing valve; sequence valve; selector valve;
    diverter valve; logic valve; regeneration valve; swing valve; travel valve;
    oil cooler fan, hydraulic fan; ~?levelling, leveling; ~?feed; ~?rotation; ~?swing, swinging;
    ~?travel, propel, tram, tramming, travelling; ~?dump; ~?suction; ~?return; ~case drain;
    ~?high pressure; ~?delivery, discharge; *cylinder, ram; =hose, hosing; =o ring;
    =?pipe, tube, piping, pipework, tubing, steel line; =?line; =pump; =valve;
    =?fitting, adaptor fitting, nipple, elbow, tee, union; =accumulator, regas accumulator;
    =?filter, strainer, filter element; =?tank, reservoir; =?cooler; =oil cooler; =?motor; =?manifold;
    =?flange; =?breather; =?solenoid; =?block; =spool; =?gland; =?piston; =?actuator; =?%fluid;
    %hydraulic oil, hydraulic fluid; hydraulic tank, hydraulic oil tank, hydraulic reservoir;
    hydraulic oil cooler, hydraulic cooler; hydraulic filter, hydraulic oil filter; return filter;
    pilot filter; high pressure filter, high pressure screen; main pump, main hydraulic pump;
    pilot pump, servo pump; swing pump; fan pump, fan drive pump; gear pump; piston pump; charge pump;
    pump regulator; swing motor; travel motor, propel motor, track motor, tram motor; hydraulic motor;
    ^fan motor, fan drive motor; =control valve, main control valve, main valve, valve bank, valve block,
    mcv, spool valve, directional valve;
    =relief valve, safety valve, pressure relief valve, prv, port relief, main relief, secondary relief;
    =check valve, non return valve; pilot valve; counterbalance valve, holding valve, load holding valve,
    hose burst valve, anti drift valve, lock valve; anti cavitation valve, make up valve; =solenoid valve;
    proportional valve; priority valve; flow divider; distributor block, distribution block; rotary joint,
    centre joint, swivel joint, rotary union, rotary distributor, centre swivel, rotary coupling,
    rotary manifold, rotor seal; ?swivel; ~?rotary; =quick release coupling, quick disconnect; =seal kit;
    rod seal, gland seal, wiper seal; *cylinder rod, piston rod;
    hydrostatic drive, hydrostat, hydrostatic; !pump pressure, cavitation, cavitating; !?slow, sluggish,
    jerky, jerking;
    !?drifting, drift, creeping, creep; !cycle time, slow cycle; !contamination, pump contamination;
    !?not lift, not lifting, not raise, not raising, not curl, not curling, not crowd, not tilt, not extend,
    not extending, not retract, not retracting, not open, not opening, not close, not closing, not come in,
    not lower, not go up, not go down, not go out,
    not hold, not holding, not move, not moving, not driving, not dump, not tip;
    !no swing, not swing, not swinging, no travel, not travel, not travelling, not tram, no boom up,
    no boom down, no hoist, no function, all function, dig power, digging power, breakout force""",
    System.LUBRICATION: """
    %grease, lubricant; ~lubrication, greasing, greased, lubricate, lubricated, regrease, lubing;
    lubrication system, automatic greaser, automatic lubrication, automatic grease, greaser, lubricator,
    grease system, greasing system, central lubrication, centralised lubrication,
    automatic lubrication system, automatic grease system, lincoln, groeneveld, vogel, cls;
    !dry pin, pin dry, pins dry, dry joint, dry bush; *grease line,
    grease hose, grease pipe, grease tube, lubrication line, lubrication hose, lubrication pipe;
    grease pump, lubrication pump; *grease injector, lubrication injector;
    *grease nipple, grease fitting, zerk, grease point; grease tank, grease drum, grease barrel,
    grease pot, grease reservoir, lubrication tank, grease keg, grease container, grease hopper;
    *grease block, divider block, divider valve, grease distributor, metering valve, injector bank,
    injector block; grease gun; follower plate; ?service centre, service station, service arm;
    grease reel; ?vent valve; end of line switch; grease pressure switch, lubrication pressure switch;
    %open gear lubricant, ogl""",
    System.ELECTRICAL: """
    ~electrical, electric, electrical system, electrician, sparky; ~voltage, volt, vdc; ~high voltage;
    alternator; alternator belt; starter motor, starter, starting motor, start motor;
    air starter, air start, air start motor, air starter motor; starter solenoid;
    battery, starter battery, start battery; battery cable, battery lead; battery terminal;
    battery box, battery tray;
    battery isolator, isolator, isolation switch, master switch, disconnect switch, battery switch;
    battery charger; battery equaliser, battery equalizer; voltage regulator;
    *wiring, wire, harness, wiring harness, loom, wiring loom, rewire; *fuse;
    fuse box, fuse panel, fuse holder; *relay; *circuit breaker, cb; ?breaker; *contactor;
    *connector, deutsch plug; *terminal;
    *earth, earth strap, earth wire, ground wire, ground strap, earth lead, ground cable; *diode;
    ^resistor; capacitor; generator, genset; inverter; transformer; rectifier; exciter; armature;
    slip ring; carbon brush; electric motor, synchronous motor; trailing cable, power cable;
    *power supply; power point, power outlet, socket, trailer plug, cigarette lighter;
    junction box, electrical box, electrical cabinet;
    ignition switch, key switch, ignition, ignition barrel, start switch, start button;
    horn, electric horn, air horn; =?cable, lead; =?switch; =?button; ^#plug;
    !charging, not charging, no charge, charge fault, overcharge, overcharging, overcharged;
    !jump start, needs jump, jumpstart, jump started, boost start;
    !short circuit, shorted, shorting, earth fault, ground fault, earth leakage, open circuit;
    !?not start, not starting, no start, fail to start, failed to start, starting problem, starting fault,
    start fault; !not crank, no crank, not cranking, slow crank, not turn over; !?trip, tripping, tripped""",
    System.TRACTION_BATTERY: """
    traction battery, high voltage battery, hv battery, battery pack, hybrid battery, drive battery,
    ev battery, lithium battery, propulsion battery, ess, energy storage; battery module; battery cell;
    battery management system, bms, battery management;
    charge port, charging port, charge socket, charging socket, charge inlet;
    onboard charger, on board charger; battery chiller, battery cooling, battery thermal, battery heater;
    pantograph; !state of charge, soc, cell imbalance, cell voltage, cell balancing""",
    System.LIGHTS: """
    *light, lamp, lighting; *bulb, globe; *?LED; headlight, headlamp, head light, head lamp, high beam,
    low beam, dipped beam, main beam, driving light; tail light, tail lamp;
    brake light, stop light, stop lamp, brake lamp;
    turn signal, blinker, flasher, signal lamp, signal light, indicator light, indicator lamp, turn light;
    ^indicator; hazard light, four way flasher;
    marker light, clearance light, side light, marker lamp, park light, parking light, marker;
    work light, work lamp, flood light, spot light, working light; fog light, fog lamp;
    reversing light, reverse light, backup light, back up light;
    beacon, flashing light, strobe, strobe light, rotating light, light bar, warning beacon, amber light;
    interior light, dome light; number plate light, license plate light; ^lens; ballast; reflector;
    HID, xenon""",
    System.INSTRUMENTS_AND_CONTROLS: """
    ~instrument, instrumentation;
    dashboard, dash, instrument panel, instrument cluster, cluster, dash panel; *gauge; *sensor, sender,
    sender unit, sending unit, transducer, probe, transmitter, thermocouple, rtd, encoder;
    *?pressure switch; *?temperature switch; *?level switch;
    *?limit switch, proximity switch, micro switch; *?flow switch;
    *chip sensor, chip detector, chip indicator, contamination sensor, contamination switch;
    speedometer, speedo; tachometer, tacho, rev counter; tachograph; odometer, hubodometer;
    hour meter, smu meter; *meter; flow meter;
    *display, monitor, display screen, touch screen, display panel, monitor panel; ^?screen;
    *warning light, warning lamp; dash light, backlight;
    joystick, joy stick, control lever, hand control, control handle;
    accelerator pedal, accelerator, throttle pedal, gas pedal; =?pedal; =?lever;
    =controller, control unit, control module, control box, control panel, logic box; =?control;
    ^?ECU, ecm; computer; PLC; software, firmware; load cell; can bus, canbus, data link;
    two way radio, two way, uhf, vhf, cb radio, uhf radio;
    radio, am fm, am fm radio, stereo, cd player, head unit; speaker; microphone, mic, handpiece;
    antenna, aerial; camera, cctv, dash cam, reversing camera, dvr; GPS;
    telematics unit, telematics, tracker, avl; modem; dispatch system, dispatch, minestar, vims, komtrax;
    remote control, tele remote, remote; payload system, payload, weightometer, weigh scale; scoreboard;
    cruise control; fare box, ticket machine; validator, card reader;
    destination sign, desto, head sign, destination board, route sign; pa system, intercom;
    stop request, bell, chime; =?alarm, buzzer; ^?fault light, fault lamp; ~comms, communication;
    !?fault code, error code, dtc""",
    System.HEATING_AND_AIR_CONDITIONING: """
    @air conditioner, air conditioning, air con, climate control, hvac, air conditioner unit,
    air conditioner system; air conditioner compressor; air conditioner belt; air conditioner filter;
    condenser, air conditioner condenser; evaporator, air conditioner evaporator;
    receiver dryer, receiver drier; expansion valve, tx valve;
    air conditioner thermostat, heater thermostat, cab thermostat;
    %refrigerant, freon, air conditioner gas; !regas, re gas, regassed; heater, heating, cab heater;
    heater core, heater matrix; heater valve, heater tap;
    blower motor, heater fan, cab fan, blower fan, heater blower; ^?blower;
    cab filter, cab air filter, pollen filter, fresh air filter, recirculation filter;
    cab pressuriser, pressuriser, pressurizer; demister, defroster, defrost, defogger;
    auxiliary heater, webasto, eberspacher, diesel heater, night heater;
    air vent, air outlet, louvre, louver; ^?vent; ^?duct, ducting; refrigeration unit, reefer; !no heat,
    not cold, hot air, warm air, cold air, blowing hot, blowing warm, blowing hot air, blowing warm air,
    cab hot, cab too hot, hot cab, hot in cab""",
    System.CAB_AND_BODY: """
    @cab, operator cab, canopy; @body, bodywork;
    seat, operator seat, driver seat, air seat, trainer seat, chair; seat cushion, cushion, seat base;
    seat cover; backrest, back rest; armrest, arm rest; headrest, head rest; seat suspension;
    windscreen, windshield, front screen, front glass; window, window glass, side glass;
    door window, door glass; ^glass; window regulator, window winder; window frame;
    mirror, rear view mirror, wing mirror, side mirror;
    wiper, windscreen wiper, windshield wiper, window wiper; wiper blade, wiper rubber; wiper motor;
    wiper arm; windscreen washer, window washer, windshield washer, washer bottle, washer jet,
    washer nozzle, no washer, washer fluid, screen wash; washer pump;
    sun visor, visor, blind, sun blind, roller blind, sun shade; ?curtain; tint, tinting;
    bonnet, hood, engine hood, engine cover, engine door, engine bay door;
    bumper, bull bar;
    mudguard, mud guard, fender, wheel arch; mud flap; grille, grill; roof, roofing, roof hatch;
    headliner, head lining, upholstery; floor, flooring, floor mat, carpet; ^?panel; ^step; ladder,
    access ladder, boarding ladder, stair, stairway, staircase, access step, power step, access system,
    access stair; handrail, hand rail, grab rail, grab handle, guard rail, railing, stanchion, kick rail;
    walkway, catwalk, platform; @?deck; ?gate; boarding gate, access gate; cab mount; tool box;
    number plate, license plate, licence plate; decal, sticker, signage;
    !paint, repaint, dent, graffiti, panel damage, body damage; wheelchair ramp, wheelchair lift, ramp;
    bike rack; fridge, refrigerator; microwave; pie warmer; cup holder; glove box; ?console; bunk;
    foot rest; gas strut; ^?trim""",
    System.DOORS: """
    ^door; cab door, driver door; passenger door, entry door, entrance door; exit door; sliding door;
    door lock, central locking; door handle; door latch, door catch, door striker; door hinge;
    door seal, door rubber; door cylinder, door ram, door actuator, door engine; door motor; door valve;
    door frame; door switch, door sensor; sensitive edge; door track; door strut, door stay;
    roller door, roll up door""",
    System.FRAME: """
    @frame, chassis, main frame, chassis rail, frame rail; cross member; subframe; a frame;
    revolving frame, superstructure, upper structure, upper frame; car body, centre frame;
    counterweight, counter weight;
    articulation joint, articulation, centre hitch, oscillating hitch, centre pivot; ?hitch;
    tow bar, tow hitch, tow hook, tow pin, pintle, pintle hook, draw bar, trailer hitch, tow eye;
    fifth wheel; belly plate, belly guard, belly pan, skid plate; landing gear, landing leg; ?gantry;
    ~?structural, structure""",
    System.WORK_EQUIPMENT: """
    @bucket; @boom, jib; @stick, dipper, dipper arm, dipper stick, dipper handle; ^?arm;
    @blade, dozer blade, mouldboard, moldboard; @ripper; @mast; @clam, clamshell, bull clam, clam shell;
    @attachment; bucket tooth, tooth, bucket tip, tooth tip, bucket point, pick point,
    digging tooth; ^tip;
    ground engaging tool, ground engaging, get; bucket tooth adapter, tooth adapter, bucket adapter;
    ^adapter; tooth lock, tooth pin, tooth retainer, tooth keeper, tip pin; lip shroud; wing shroud;
    ^shroud; heel shroud, heel block, heel plate; @lip, bucket lip;
    cutting edge, blade edge, base edge, bolt on edge, grader blade; end bit, corner bit, corner tip;
    side cutter; *wear plate, wear liner; *wear strip, wear bar, wear runner;
    *wear package, wear pack;
    *wear block, wear button, chocky bar, chocky block; wear cap; !hard facing, hardface; ^?liner;
    cheek plate; @?bucket floor; bucket door, dipper door; bucket ear, bucket lug;
    tooth nose, adapter nose; toplok, top lock; rock guard, spill guard, spill plate;
    bucket link, h link, tipping link, bell crank, z bar; lift arm, loader arm; push arm, c frame;
    boom foot; quick hitch, quick coupler; ripper tip, ripper tooth, ripper boot, ripper point;
    ripper shank, shank; shin guard; scarifier; ?circle;
    rock breaker, hammer, hydraulic hammer, hydraulic breaker, moil; grapple, grab; auger;
    fork, tine, tyne; @tray, dump body, tipper body, dump box, dump bed, tub; headboard;
    tailgate, tail gate; rock ejector; tarp, tarpaulin; tail lift, lift gate; @crane; winch;
    outrigger, stabiliser leg, stabilizer leg, levelling jack; ?jack; *rope, wire rope; sheave; fairlead;
    ?rigging; hoist drum; drag chain; hoist chain; ~?drag; dump block; saddle block; dutchman; @drill;
    drill rod, drill pipe, drill steel, drill string; drill bit;
    rotary head, drill head, rotation head, top drive; drifter, rock drill;
    carousel, rod changer, pipe rack;
    breakout wrench, breakout, break out, deck wrench, deck spanner, deck fork; deck bush;
    feed chain, pulldown chain, pull down;
    dust collector, dust suppression, dust flap, dust curtain, dust skirt; water injection;
    water cannon, spray bar, spray head, spray nozzle; ?spray; @conveyor; conveyor belt;
    head pulley, tail pulley; @packer, compactor, packer blade, packer panel, ejector; @hopper;
    bin lift, bin lifter, cart tipper, tipper, grabber, gripper; @plough, plow, snow plough, snow plow;
    @spreader, salt spreader, gritter; spinner; broom, gutter broom, main broom, side brush; ^#brush;
    vacuum hose, vacuum fan; @mower, mower deck; flail; mixer drum; chute; screed;
    aerial device, man basket; ?chord, lacing; ^?pin; ^?chain""",
    System.SAFETY_EQUIPMENT: """
    fire suppression, fire suppression system, fire system, suppression, fire protection, ansul, afff,
    foam system, fire bottle, suppression cylinder, fire suppression cylinder, fire alarm, fire panel;
    ~?fire;
    fire extinguisher, extinguisher, fire ext; seat belt, safety belt, lap belt, safety harness;
    emergency stop, e stop, estop, emergency stop button, emergency stop switch, emergency shutdown,
    kill switch, pull cord, lanyard; reversing alarm, rev alarm, reverse alarm, backup alarm, back up alarm,
    travel alarm, reverse beeper, motion alarm; siren; first aid kit, first aid;
    smoke detector, smoke alarm; gas detector, methane detector; warning triangle; wheel chock, chock;
    ROPS, fops; emergency exit, escape hatch, emergency hatch, emergency hammer;
    emergency ladder, escape ladder, emergency gate;
    SRS, SRS light, airbag light, driver airbag, airbag module; collision avoidance, proximity detection;
    spill kit; safety flag, flag, whip flag; anchor point, fall arrest; wheelchair restraint;
    dead man switch""",
}

# Parts of every system.
COMMON = """
    bolt, screw, cap screw, stud, fastener; nut; washer; bearing; bush, bushing; seal, oil seal; gasket;
    bracket; mount, mounting; guard, guarding, shield; cover, cowling; clamp, clip, saddle; cap, lid;
    housing, casing; shaft; coupling, coupler; gear; joint; link, linkage; rod; plate; shim, spacer;
    retainer, keeper, circlip; lock; latch, catch; hinge; handle, knob; key; boot; grommet; sleeve; ring;
    rubber; element; cartridge; core; nozzle; regulator; module; box; drive; support, brace, stay, gusset;
    rail; guide; pivot, trunnion; adjuster; damper; flap; strap; shackle; hook; clevis;
    drain, drain plug, bung; filler, filler cap, filler neck; sight glass, sight gauge;
    magnet, magnetic plug; spindle; spline; impeller; diaphragm; coil; holder; cage; reel; bar;
    insulation; hatch; separator; bottle; cable tie; wedge; beam"""

# A common part that is named alone is the usual one, so that both ways of writing it are one component.
USUAL = {
    "adapter": "bucket tooth adapter",
    "belt": "drive belt",
    "disc": "brake disc",
    "fan": "cooling fan",
    "gearbox": "transmission",
    "indicator": "turn signal",
    "injector": "fuel injector",
    "oil filter": "oil filter",
    "oil pump": "oil pump",
    "pad": "brake pad",
    "rotor": "brake disc",
    "tensioner": "belt tensioner",
    "tip": "bucket tooth",
}
