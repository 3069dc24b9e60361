"""Invented texts in the manner of fitters on plant, trucks and buses. Written and labelled by a model."""

TEXTS = {
    "Hydraulics": """
        BLOWN HOSE; OIL LEAK ON BOOM; HYD OIL LEAK; BLOWN O RING; OIL LEAK IN PUMP ROOM; NO SLEW; WONT
        TRAVEL; NO HYDRAULICS; SLOW HYDS; LOW HYD OIL; HYD OIL HOT; HYD OVERHEATING; C/O RH STICK CYL;
        BUCKET CYL LEAKING; CLAM CYL U/S; REPLACE NO 3 MAIN PUMP; P1 PUMP NOISY; REPAIR OIL LEAK ON
        STICK; OIL LEAK AT ROTARY; OIL LEAK SLEW MOTOR; LEAK ON MAIN CONTROL VALVE; BOOM DRIFTS DOWN;
        BUCKET CREEPING; NO BOOM UP; STICK WONT COME IN; BUCKET WONT CURL; CLAM WONT OPEN; CLAM NOT
        CLOSING; PUMP CONTAMINATION ALARM; HYD TANK LOW LEVEL SHUTDOWN; REPLACE STEEL PIPE ON BOOM;
        CRACKED PIPE; HOSE RUBBING; REPLACE HOSE CLAMPS BOOM; SERVO PRESSURE LOW; CHECK PUMP PRESSURES;
        REGAS ACCUMULATOR; HYD COOLER FAN MOTOR LEAK; KIDNEY LOOP HYD OIL; FLUSH HYD SYSTEM; LH TRACK
        NOT DRIVING; SLEW SLOW; OIL LEAK UNDER MACHINE; OIL LEAK ON BUCKET; BLOWN BOOM HOSE; TRAVEL HOSE
        BURST; REPLACE CROWD RAM; SECONDARY RELIEF LEAKING; TRAY WONT LIFT; HOIST SLOW; SLEW HOSE
        WEEPING; OIL LEAK CENTRE OF MACHINE; FAN PUMP LEAKING; BROKEN BOLTS ON HYD FLANGE; REPL HP
        SCREENS; OIL LEAK VALVE BANK; LOST ALL FUNCTIONS; JERKY BOOM; NO DIG POWER; MAJOR OIL LEAK; SLEW
        OIL LEAK; OIL LEAK LH TRAVEL MOTOR; Repair oil leak near slew motors; Replace leaking hose to LH
        clam; Changeout boom cyl LHS - scored rod; Reseal stick ram; Hyd leak behind cab; Replace O-ring
        on #2 pump outlet; Hose blown on front; Oil leaking from boom pipe; Replace bucket crossover
        hose; Pump 4 case drain leak; Replace hyd return filters & breathers; Tighten hyd pipe clamps;
        Slew pump making noise; Investigate slow cycle times; Replace distribution manifold on boom; Hyd
        temp high; Leaking load hold valve; Replace weeping hoses in carbody; Oil leak LH boom cyl hard
        line; Machine slow and weak; Replace pilot accumulator; Boom won't lower; Clean hyd coolers;
        Repair hyd tank crack; Set pump flows; Tune hydraulics; Replace suction boot; Blown seal on
        dipper cylinder; Travel slow on one side; Replace cyl guard; Metal in hyd filters; Replace fan
        motor hoses; Oil leak at back of stick; Replace 4 bolt flange; Leak in centre joint; Slews on
        its own""",
    "Lubrication": """
        GREASE FAULT; LUBE FAULT; AUTOLUBE NOT WORKING; NO GREASE TO BUCKET; BUCKET PINS DRY; BROKEN
        GREASE LINE ON STICK; GREASE LEAK; LUBE ALARM; FILL GREASE; OUT OF GREASE; C/O GREASE PUMP; SLEW
        GREASE FAULT; SLEW RING NOT GETTING GREASE; REPAIR GREASE LINES TO H LINK; GREASE INJECTORS
        BYPASSING; CENTRAL LUBE FAILURE; LUBE SYS NOT CYCLING; CLS FAULT; BLOWN GREASE HOSE; REPLACE
        LUBE TIMER; GREASE PUMP NOT BUILDING PRESSURE; BOOM FOOT PIN NOT TAKING GREASE; GREASE LINE OFF
        CLAM CYL; ATTACHMENT LUBE FAULT; G/LINE BROKEN; MANUAL GREASE BUCKET; AUTO GREASER U/S; REPLACE
        GREASE FILTER; GREASE SOLENOID FAULTY; GREASE PRESSURE LOW; SWING LUBE WARNING; LUBE PUMP AIR
        LEAK; Repair grease leak on boom; Replace broken grease fitting LH bucket pin; No lube to stick
        pins; Lube system timing out; Replace 2 injectors on grease bank; Grease lines ripped off
        bucket; Refill bulk grease; Greaser not pumping; Fit grease line guards; Reset lube alarm; Slew
        teeth dry; Grease blockage; Replace SL1 injectors; Check autolube pressures; Lube fault keeps
        coming up; Grease not getting to rollers; Replace lube pump air reg; Grease cannister empty""",
    "Work equipment": """
        LOST TOOTH; LOST A TIP; BROKEN TOOTH; C/O TEETH; REPLACE 2 TIPS; CHANGE GET; G.E.T. CHANGE;
        TOOTH MISSING; LOST ADAPTOR; BROKEN ADAPTER NO 3; REPLACE LIP SHROUDS; LOST WING SHROUD; WELD
        BUCKET; CRACK IN BOOM; CRACKS IN STICK; BUCKET CHANGE OUT; BUCKET REPAIRS; REPLACE BUCKET PINS
        AND BUSHES; H LINK PIN WALKING; BUCKET PIN KEEPER BOLTS BROKEN; TIP FELL OFF; ROTATE TIPS; FULL
        SET OF TEETH; LOOSE TOOTH; WEAR PLATES LIFTING; REPAIR CRACKED CLAM; BOILERMAKER REPAIRS TO BKT;
        LINE BORE STICK; SHIM BUCKET; DOG BONE PIN BROKEN ON BUCKET; TURN CUTTING EDGES; RIPPER BOOT
        LOST; CORNER TOOTH GONE; REPLACE POINTS; HEEL BLOCKS WORN; BKT STOPS CRACKED; TEETH AND KEEPERS;
        LOST SHROUD; TIPS AND ADAPTORS WORN; BUCKET TEETH X 5; PIN CAME OUT OF BUCKET; Replace 3 teeth
        and 1 adaptor; Bucket lost two tips; Weld up cracks in bucket cheeks; Gouge & weld boom crack;
        Replace missing tooth pin; Fit new wear package to bucket; Replace worn GET; Lip protector
        missing; Bucket c/out; Replace side cutters; Tooth broke off in face; Reweld adaptor; Replace
        stick to bucket pin; Build up adaptor noses; NDT boom and stick; Replace centre tooth; Change
        all pick points; Replace bucket linkage bushes; Missing intertooth shroud; Replace wear runners;
        Bucket hinge cracked; Teeth worn out; Broken tooth locks; Boom foot pin retainer loose""",
    "Engine": """
        ENGINE OIL LEAK; LH ENG LOW POWER; ENG SHUT DOWN; ENGINE WONT START; BLOWING BLACK SMOKE; LOW
        ENG OIL; TOP UP ENGINE OIL; ENGINE C/O; NO 2 ENGINE STOPPED; ENG FAULT LIGHT ON; HIGH BLOWBY;
        TUNE UP; ENGINE KNOCKING; ROCKER COVER GASKET LEAK; LOW OIL PRESSURE; ENGINE LUGGING; ENG
        HUNTING; DROPPED A VALVE; REPL FRONT CRANK SEAL; ENGINE BOGGING DOWN; WONT REV; ENGINE MOUNTS
        BROKEN; SLAVE ENGINE DERATE; RH MOTOR WONT REV UP; DUSTED ENGINE; FUEL DILUTION IN ENG OIL;
        KEEPS STALLING; CENTINEL FAULT; ELIMINATOR FILTER LEAK; STOP ENGINE LIGHT; Engine cuts out under
        load; Replace LH engine; Oil leak front of eng; Eng oil pressure alarm; Adjust valves and
        injectors; Engine won't shut off; Excessive crankcase pressure; Replace sump gasket; Change eng
        oil & filters; Engine surging; Rear engine down on power; Oil in breather; Engine protection
        shutdown; Resample engine oil; Replace dipstick tube; No throttle response; Engine smoking;
        Replace head #4 cyl""",
    "Cooling": """
        COOLANT LEAK; LOW COOLANT; ENG OVERHEATING; RUNNING HOT; WATER LEAK RH ENGINE; RAD BLOCKED; BLOW
        OUT RADIATORS; WASH RADS; C/O WATER PUMP; HIGH COOLANT TEMP; TOP UP COOLANT; FAN BELTS SNAPPED;
        RAD CAP U/S; HEADER TANK CRACKED; ENGINE HOT; LOW WATER ALARM; THERMOSTATS; HIGH ENG TEMP; FAN
        HUB BRG NOISY; COOLANT LEAK AT TURBO; LOW WATER; Repair coolant leak rear engine; Replace
        radiator top hose; Engine running warm; Rad cores leaking; Pressure test cooling system; Coolant
        level sensor alarm; Replace fan belts and tensioner; Losing water; Hose out radiator; Temp light
        coming on""",
    "Fuel": """
        FUEL LEAK; C/O FUEL FILTERS; OUT OF FUEL; RAN OUT OF DIESEL; INJECTOR U/S NO 6 CYL; FUEL TANK
        CRACKED; WONT TAKE FUEL; FUEL BREATHER OVERFLOWING; WIGGINS LEAKING; LOW FUEL PRESSURE; WATER IN
        FUEL; PRIME FUEL SYS; DIESEL LEAK LH ENG; REPL LIFT PUMP;Fuel leak at filter housing; Replace
        fuel cap; Engine starving for fuel; Repair quickfill""",
    "Intake and exhaust": """
        EXH LEAK; TURBO FAILED; AIR FILTERS BLOCKED; C/O AIR CLEANERS; MUFFLER CRACKED; BROKEN EXH
        MANIFOLD BOLTS; INTAKE RESTRICTION; BOOST HOSE BLOWN OFF; DPF LIGHT ON; NEEDS REGEN; EXHAUST
        LAGGING TORN; HIGH EXH TEMP; DUST EJECTOR MISSING; BLOW OUT AIR FILTERS; ADBLUE FAULT;Replace LH
        turbo; Repair exhaust leak at manifold; Air filter light on; Replace muffler clamps""",
    "Electrical": """
        FLAT BATTERIES; BATTS FLAT; JUMP START; WONT CRANK; NOT CHARGING; ALT BELT OFF; STARTER U/S;
        ELECTRICAL FAULT; ELEC PROBLEM; BLOWN FUSE; C/B TRIPPING; NO POWER TO CAB; HORN NOT WORKING;
        HARNESS RUBBED THRU; BROKEN WIRE; ISOLATOR FAULTY; NO 24V; WONT START; NO START; LOW VOLTS; AUTO
        ELEC TO CHECK; BURNT WIRING AT STARTER; LOOSE BATT TERMINAL; NO IGNITION; FAILED TO START; LOST
        ALL ELECTRICS; MACHINE WONT START; Replace both batteries; Alternator not charging RH eng;
        Repair wiring to boom lights; Starter motor clicking; Battery light on; Machine dead; Replace
        24v alternator; Electrical short in cab; Replace start relay; Horn stuck on; Charge light on;
        Key broken in ignition; Needs jump""",
    "Lights": """
        LIGHTS OUT; BOOM LIGHTS U/S; REPL WORK LIGHTS; NO LIGHTS; H/LIGHT BLOWN; BEACON NOT WORKING; LH
        INDICATOR OUT; 2 X LIGHTS OUT ON CAB; DIG LIGHTS NOT WORKING; STAIR LIGHTS OUT; REPLACE GLOBES;
        C/WEIGHT LIGHT SMASHED;Replace blown lights on boom; Repair lighting; Lights not working on
        deck; Flashing lt u/s; Fit LED's""",
    "Instruments and controls": """
        2 WAY NOT WORKING; TWO WAY RADIO U/S; NO DISPLAY; SCREEN BLANK; JOYSTICK STICKING; FUEL GAUGE
        NOT READING; CAMERA U/S; GPS DOWN; HOUR METER STOPPED; AM/FM RADIO; BROKEN AERIAL; DASH ALARMS;
        TRAVEL PEDAL STICKING; FAULT CODES; FAREBOX JAMMED; DESTO NOT WORKING; NO COMMS; MONITOR FROZEN;
        Replace LH joystick; Repair 2way; Temp gauge faulty; Replace display unit; Radio aerial snapped;
        Rear camera dirty; Tacho not working; Replace pressure transducer""",
    "Heating and air conditioning": """
        A/C NOT COLD; AIRCON U/S; AIR CON BLOWING HOT; REGAS A/C; A/C COMP SEIZED; HEATER NOT WORKING;
        NO A/C; AIRCON LEAKING WATER IN CAB; A/CON FAN NOISY; CAB TOO HOT; A/C BELT; AIR/CON FAULT; DUST
        IN CAB PRESSURISER; A/C ICING UP; NO DEMIST; BUS COLD NO HEAT; Air conditioner not cooling;
        Repair aircon gas leak; Replace A/C condensor fan; Air-con noisy; Service air cond; A.C. not
        working; Aircon drain blocked; Replace cab filters""",
    "Cab and body": """
        SEAT U/S; SEAT WONT PUMP UP; CRACKED WINDSCREEN; BROKEN WINDOW; WIPERS NOT WORKING; NO WASHERS;
        MIRROR BROKEN; LADDER WONT GO UP; LADDER FAULT; HANDRAIL CRACKED; BENT STEP; WALKWAY MESH LOOSE;
        CAB MOUNTS WORN; BLIND TORN; ACCESS STAIRS DAMAGED; LADDER WONT LOWER; CLEAN WINDOWS; W/SCREEN
        SMASHED; FILL WASHER BOTTLE; OPERATORS CHAIR BROKEN; Replace operators seat; Repair ladder;
        Replace front window; Wiper fell off; Weld hand rails; Ladder will not raise; Replace RH mirror;
        Repair cracked stairs; Seat air leak; Window won't close; Engine bay door hinges broken""",
    "Undercarriage": """
        TRACKS LOOSE; ADJUST TRACKS; TENSION LH TRACK; THROWN TRACK; TRACK OFF; BROKEN TRACK PAD; C/O
        LOAD ROLLERS; IDLER LEAKING; REPL RH SPROCKET; TRACK PIN WALKING; TOP ROLLER SEIZED; BROKEN
        SHOE; GROUSER BOLTS LOOSE; U/CARRIAGE INSPECTION; REMOVE LINK FROM TRACK; ROLLER COLLAPSED; SIDE
        FRAME BOLTS LOOSE; SLACK TRACKS; Retension both tracks; Replace 2 bottom rollers LH; Track
        adjuster leaking; Replace cracked pads on LH track; Idler noisy; Track jumping on sprocket;
        Change out track chains; Measure undercarriage; Track guard bolts missing""",
    "Axles and drives": """
        LH FINAL DRIVE LEAKING; C/O SLEW BOX; SLEW GEARBOX NOISY; SLEW RING BOLTS BROKEN; F/DRIVE OIL
        LOW; DIFF NOISY; UNI JOINT U/S; TAILSHAFT VIBRATION; METAL IN RH FINAL; WHEEL BRG HOT; SWING BOX
        OIL LEAK; HUB SEAL LEAK; Change oil in final drives; Replace rear slew gearbox; Slew bearing
        play; Slew box oil level low; Retorque slew ring bolts; Travel box leaking""",
    "Transmission": """
        NO GEARS; TRANS SLIPPING; WONT GO INTO REVERSE; CLUTCH SLIPPING; PTO OIL LEAK; SPLITTER BOX HOT;
        PUMP DRIVE COUPLING; T/CONVERTER OVERHEATING; HARSH SHIFTS; WONT SELECT GEAR; JUMPS OUT OF GEAR;
        PTO GEARBOX BREATHER""",
    "Safety equipment": """
        FIRE SUPPRESSION FAULT; FIRE SYS DISCHARGED; E/STOP PUSHED IN; EXTINGUISHER MISSING; SEATBELT
        FRAYED; TRAVEL ALARM U/S; FIRE BOTTLE LOW; ANSUL ALARM; REV ALARM NOT WORKING; FIRE PANEL
        BEEPING;Fire supp 6 monthly; Recharge fire system; Replace fire extinguishers; Emergency stop
        faulty""",
    "Brakes": """
        BRAKES DRAGGING; PARK BRAKE WONT RELEASE; NO BRAKES; SLEW BRAKE STUCK ON; RELINE REARS; PADS AND
        ROTORS; ABS LIGHT ON; BRAKES SQUEAL; P/BRAKE FAULT""",
    "Tyres and wheels": """
        FLAT TYRE; POS 3 FLAT; C/O POS 5 & 6 TYRES; LOOSE WHEEL NUTS; RIM CRACKED; RRO FLAT; PUNCTURE""",
    "Steering": """
        HEAVY STEERING; STEER CYL LEAK; P/S LEAK; PLAY IN TIE ROD; PULLS LEFT; NO STEERING""",
    "Suspension": """
        LH FRONT STRUT FLAT; RECHARGE STRUTS; BROKEN SPRING; BUS LEANING; AIR BAG BLOWN; WONT KNEEL""",
    "Air system": """
        AIR LEAK; LOW AIR; WONT BUILD AIR; AIR DRYER PURGING; AIR COMP NOT CUTTING OUT""",
    "Doors": """
        DOOR WONT SHUT; CAB DOOR HANDLE BROKEN; REAR DOORS SLOW; DOOR LATCH U/S""",
    "Frame": """
        CRACK IN CHASSIS; CARBODY CRACKED; C/WEIGHT BOLTS LOOSE; CRACKS IN MAIN FRAME; BELLY GUARD
        HANGING""",
    None: """
        250 HR SERVICE; WASH MACHINE; BREAKDOWN; SEE FITTER; DAILY INSPECTION; NOISE; OPERATOR
        COMPLAINT; PM SERVICE; WAITING ON PARTS; ACCIDENT DAMAGE; SHIFT CHANGE; MISC REPAIRS""",
}


def labelled_texts():
    return [(" ".join(text.split()), system) for system, texts in TEXTS.items() for text in texts.split(";")]
