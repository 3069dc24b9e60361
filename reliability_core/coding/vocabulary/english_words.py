"""English other than parts: shorthand, verbs, states, positions and ordinary words."""

# The word or words that a short or variant form stands for, then those forms. `L/H` is read as `lh`.
SHORTHAND = """
    hydraulic, hyd, hydr, hyds, hydro, hydl, hyraulic; cylinder, cyl, cyls, cylr, cly, cyln;
    engine, eng, engs, engn; transmission, trans, tranny, xmsn, xmission, txm, trx, trany;
    gearbox, gbox, gbx; differential, diff, diffs; alternator, alt, altr;
    battery, batt, batts, bat, bty, batty; radiator, rad;
    air conditioner, ac, aircon, acon, aircond, airco; compressor, comp, compr; condenser, condensor;
    temperature, temp, temps, tmp; pressure, press, pres, psi, prs, kpa; brake, brk, brks, brak, break;
    bearing, brg, brgs, bng; bucket, bkt, bckt, buck; bracket, brkt; valve, vlv, vv; pump, pmp, pp;
    motor, mtr; filter, fltr, filt, flt; switch, sw, swt; sensor, snsr, sens; gauge, gage, guage;
    light, lite, lites, lgt, lts; electrical, elec, elect, elecs, electrics; exhaust, exh;
    suspension, susp; steering, strg, strng, stg; tyre, tire, tires; tooth, teeth;
    adapter, adaptor, adaptors, adpt; swing, slew, slewing, slews; lubrication, lube, lub, lubes, luber;
    automatic, auto; cab, cabin, cabins; centre, center, ctr, cntr; disc, disk, disks;
    o ring, oring, orings, oing; assembly, assy, asy, asm, ass; system, sys, syst; control, ctrl, cntrl;
    coolant, clnt; injector, inj; wheel, whl; track, trk; shaft, shft; gasket, gskt; hose, hse;
    housing, hsg; mounting, mtg; coupling, cplg; cover, cvr; drive, drv; final drive, fd, fdrive;
    torque converter, tc; power steering, ps, pas; power, pwr; high pressure, hp; windscreen, ws, wscreen;
    emergency, emerg; extinguisher, exting; suppression, supp; accumulator, accum; solenoid, sol;
    thermostat, tstat; auxiliary, aux; level, lvl; left, lh, lhs, lft, lt, ns, nearside, lhand;
    right, rh, rhs, rgt, rt, rht, os, offside, rhand; front, frt, fr, frnt, fnt, fwd;
    left front, lf, lhf, fl, nsf, flh; right front, rf, rhf, osf, frh; left rear, lr, lhr, rl, nsr, rlh;
    right rear, rr, rhr, osr, rrh; left rear outer, lro; left rear inner, lri; right rear outer, rro;
    right rear inner, rri; upper, upr; lower, lwr; bottom, btm; position, pos, posn, psn;
    number, num, nr, nbr; replace, repl, rpl, rplc, replc, rplce, repla, rnr, co, cout, chg, chng, chnge;
    repair, rpr, rep, repr, reprs; check, chk, ck, chck; inspect, insp, inspn, inspec; adjust, adj;
    investigate, inv, invest; diagnose, diag; overhaul, oh, ohaul; install, inst, instl; remove, rem, rmv;
    service, svc, serv, srv; unserviceable, us, inop; damage, dmg, dam; broken, brkn; leak, lk, lkg;
    hour, hr, hrs; week, wk, wks, wkly; required, req, reqd, rqd;
    not, wont, cant, dont, doesnt, didnt, isnt, wasnt, cannot, unable, never; operator, op, ops;
    maintenance, maint, mtce; mechanical, mech; overheating, oheating, oheat; two way, twoway;
    headlight, hlight; handrail, hrail; water pump, wpump; drive shaft, dshaft; work, wrk;
    replace engine oil, lof"""

# Inflected by rule. `fit` is a replacement only with `new`; `prepare` is work that changes nothing yet.
VERBS = {
    "replace": """
        replace, replacement, change, change out, changeout, change over, renew, renewal, swap, swap out,
        exchange, remove and replace, remove replace, c out, chg out""",
    "repair": """
        repair, fix, rectify, weld, reweld, rebuild, rebuilt, overhaul, reseal, recondition, refurbish,
        patch, mend, rework, straighten, resecure, secure, reattach, reconnect, refit, reinstall, unblock,
        free up, gouge, line bore, linebore, rebush, repack, restore, resolve, splice, solder, reroute,
        modify, modification, recharge, bleed, bled, remount, attend, repair or replace, replace or repair""",
    "inspect": """
        inspect, inspection, check, test, investigate, investigation, diagnose, diagnosis, diagnostic,
        troubleshoot, trouble shoot, fault find, examine, look at, measure, sample, resample, ndt,
        crack test, audit, assess, analyse, analyze, analysis, scan, download, trace, survey, verify""",
    "adjust": """
        adjust, adjustment, readjust, tighten, retighten, retension, tension, retorque, torque, calibrate,
        recalibrate, calibration, align, realign, reset, set up, setup, tune, balance, mount and balance,
        rotate, top up, topup, top off, refill, fill, inflate, pump up, reposition, reprogram""",
    "fit": "fit, install, installation, put",
    "new": "new",
    "prepare": "order, quote, price, supply, collect, prepare, deliver, cancel, defer, await, reorder",
    "service": """
        service, pm, wash, washdown, clean, steam clean, valet, tow, recover, relocate, prestart,
        pre start, shift change, change of shift, mot, rego, registration, blow out, flush, purge""",
}

LEAKS = "leak, leakage, leaky, weep, seep, drip, spill, loss, lose"
STATES = """
    unserviceable, fault, faulty, fail, failure, broken, broke, breaking, break down, crack, damage, worn,
    wear, worn out, blown, blow, blew, burst, split, loose, miss, lost, bent, seize, stuck, sticking,
    sticky, jam, block up, blocked, plugged, clog, noisy, noise, vibration, vibrate, rattle, knock,
    squeal, squeak, grind, snap, shear, strip, torn, rip, cut, hole, rub, chafe, corrode, corrosion, rust,
    rusty, burnt, burn, melt, smash, shatter, chip, dead, defective, defect, bad, poor, weak, low, high,
    hot, cold, intermittent, error, issue, problem, inoperative, inoperable, malfunction, play, movement,
    slip, stiff, tight, dirty, empty, frozen, fray, kink, collapse, crush, shot, warning, temperature,
    pressure, level, erratic, dim, flicker, bald, rupture, perish, score, pit, drop, fell, fallen, work,
    operate, function, bypass, expire, restrict"""

POSITIONS = {
    "front": "front",
    "rear": "rear, back",
    "centre": "centre, middle, mid",
    "left": "left, left hand, l hand, l, near side",
    "right": "right, right hand, r hand, r, off side",
    "upper": "upper, top",
    "lower": "lower, bottom",
    "inner": "inner, inboard",
    "outer": "outer, outboard",
}

LINKS = {
    "and": "and, plus, also, then, but, or",
    "at": """
        on, in, at, to, for, from, of, near, under, behind, above, below, beside, between, around, inside,
        into, onto, by, with, underneath, over, next to, off""",
    "because": "due to, because, caused by, after, causing",
    "not": "not, without",
    "no": "no, nil",
    "if": "if, if required, as required, if needed, as needed, if necessary, as necessary",
    "dash": "-",
    "sound": "ok, okay, good, fine, serviceable, nff, no fault found",
    "number": "position, number",
}

# Known, so that they are not taken for typos of parts, and of no weight.
ORDINARY = """
    a abnormal about accident account accurate across action activate actual add additional adjacent
    advise afternoon again against agree ahead all allow alloy almost along already alter alternate
    alternative aluminium always am an annual another any anybody appear applicable apply apprentice
    approve approx april are area arise arrange arrive as asap ask assemble assembly assist attach
    attention august automatic auxiliary available awaiting away background backlog backward backwards
    badly ball barely basic bay be beat become been before begin being believe belly bench berm best
    better big bind binding black bland blank blast bloom blue board boiler boilermaker boilermaking boily
    book both brand brass breakdown brick bring brought build bulk bull bump bus busy call callout came
    campaign can capacity car care carry cat caterpillar cause cent central certain certify chance charge
    choose chose chrome circuit city claim class clear clock close coal coating code collision come
    comment common compact company compare complaint complete component condition confirm connect
    connection consider constant constantly consumable contact contain continue continuous continuously
    contract contractor convert cool cooled copper copy correct corrective correctly cost could count
    course create crew critical crossover
    cummins current currently customer cycle daily date day dayshift deal
    dealer debris december decide decimal decrease deep delay depart department depot describe detail
    develop diagram did die differ different dig digger direct dirt disable discard disconnect discount
    discover discuss disengage diversion do does done donor doom dose double down downtime dozer dragline
    draw drawing driver driving dry dual due duel dull during dust each early easier easily easy effect
    either electronic emergency enable engage engineer engineering enough ensure enter entire entry equal
    equipment etc even evening event ever every exact excavator excess excessive existing exit explain
    expose extend exterior external extra face fair fall false far fast faster february fee feed feel felt
    few field file filled film final finally find finding finish firing first fitter five fleet float flow
    fold follow following force ford foreman forget form forward found four free fresh friday full fully
    further fuss gain gap garage gas gave general generate getting give go goes going gone goods got
    grader grass gravel great greater green ground group guess had half hand hang happen hard harder
    hardware has haul have he heading heap hear heard heat heated heavily heavy held help her here hide
    higher him hire his hit hitachi hold home hope horizontal horse host hour house how however ice idea
    identify ignore immediately impact improve incident include incorrect incorrectly increase indicate
    info inform initial initially injury inline input instead instruction interior intermittently internal
    invoice involve is isolate it item items its january job join july jump june just keep kept kick km
    knee know komatsu labor labour labourer lack land large larger last late later latest lay learn least
    leather leave less let letter lie liebherr life like limit list little live load loader loan local
    locate location log lone long longer look loop loss lot lots lunch machine made main maintain
    maintenance major make maker man manage manager manual manually many march mark market mask mass match
    material matter max may me meal mean meaning mechanic mechanical medical meet metal metre midlife
    might mile mine minor minute minutes misc miscellaneous mission mix mm mode model modern moment monday
    month monthly more morning most move much mud multiple must my nail name narrow natural nearest nearly
    necessary need needed never newline next night nightshift nine nobody none normal nose note nothing
    notice notify november now numerous nylon observe obtain occasionally occur october odd office
    often old older once one ongoing only open operation operational operator opinion opportune option ore
    organise original other our out output outside overdue overnight own page pair paper park partly pass
    passenger past pay people per perform period person photo pick pile pine pipeline place plain plan
    plane plank planner plant plastic please plot pls po pole police poorly possible possibly pour power
    present prevent preventative preventive previous primary prior probably produce proper properly
    protect prove provide pull purchase push quick quickly quite rain randomly rapid rare rate rather
    ratio raw re reach read ready real really reason recall receive recent recently record red reduce
    refer reflect refuse register regular reject relate release rely remain remake removal remove rental
    repeat reply report request require required respond rest restart result reuse reverse review ride rig
    rise road rock roll room root rose rough round route routine run safe safety said sale salt same sand
    saturday save saw say schedule scrap scrape scratch seam sear second secondary security see seem seen
    select send sense sent september serial set several severe severely shake shall shape share sharp she
    sheet shift shop short shorter should shovel show shut sick side silence simple since single sit site
    six size sketch slap slight slightly slope slower slowly small smaller smell smooth snow so soft solid
    some sometimes soon sort sound space spare speak special speed spin spot spread square stack staff
    stage stainless stale standard standby start state station stationary statutory steal steam steel
    steep still stink stock stone store stores straight strain stranger stray street strike strong struck
    succeed such sudden suddenly suffer suggest suit sunday sundries super supervisor sure suspect suspend
    sweep swell system table take taken talk tall tan tar task teach team tech technician tell temporary
    tend term text than that the their them there therefore these they thick thin thing think third this
    those though thread three through throw thursday tie tile till time today together told toll tomorrow
    too took tool total touch trace tractor trailer train transfer transport treat tree trend trial trick
    tried trouble truck true try tuesday turn twice twist two type typical uniform unit unknown unload
    unlock unplanned unplug unsafe unscheduled until up update upgrade upon urgent urgently use used
    useless usual valid value van various vary vehicle vendor vertical very via visible visit visual volvo
    wait walk want warm warranty was waste watch way we weather wednesday week weekly weight welder well
    went were wet what when where which while whilst white whole why wide wider will winter wish within wo
    won wood word workshop worse worst would wrap write wrong x yard year yearly yellow yesterday yet you
    your"""

# Known too, but they may name a part of the thing before them: a door card is no door.
VAGUE = """
    bank base bit card case corner edge end foot head heel inlet kit outlet pack package part parts piece
    point port post section sign stand stop tag tail tape wall"""
