"""One rig, headed in the many ways that labs head their columns, gives one result."""

import numpy as np
import pytest
from made_up_rigs import OUTER, SIZES, STEEL, D, L, exchanger, frame, heated, properties, reduced, steam_heated, tube

FLOWS = (0.1, 0.14, 0.2)
WATER = frame(tube(m, 20.0) for m in FLOWS).eval("head = 1000 * dp / rho / 9.80665")
HOT_WATER = frame(tube(m, 130.0, pressure=6e5) for m in FLOWS)
AIR = frame(tube(m, 20.0, "Air", 6e5) for m in (0.008, 0.012, 0.016))
NITROGEN = frame(tube(m, 20.0, "Nitrogen", 6e5) for m in (0.008, 0.012, 0.016))
OPEN_AIR = frame(tube(m, 60.0, "Air") for m in (0.003, 0.004, 0.005))
OPEN_AIR["normal"] = OPEN_AIR["m"] / properties(0.0, "Air")[0]
HEATED = frame(map(heated, FLOWS))
HEATED["drop"] = HEATED["Q"] * np.log(OUTER / D) / (2 * np.pi * STEEL * L)
COOLED = frame(heated(m, Q=-3000.0, inlet=60.0, loss=0) for m in FLOWS)
STEAM = frame(map(steam_heated, (0.004, 0.006, 0.008)))
COUNTER = frame(map(exchanger, FLOWS))
PARALLEL = frame(exchanger(m, parallel=True) for m in FLOWS)
COLD_INSIDE = frame(exchanger(m, inlet=15.0, outer_inlet=70.0) for m in FLOWS)
AIR_INSIDE = frame(exchanger(m, 0.05, inlet=120.0, fluid="Air") for m in (0.004, 0.006, 0.008))
MERCURY = f"1000 * dp / 9.80665 / {13546 - 998.2}"
SIX = "m, ma, Ti, To, Tai, Tao"
STEEL_WALL = "Outer diameter = 19 mm\nWall conductivity = 16 W/mK\n"

# The truth, the sheet down to its header, what is in the columns, and any options.
SHEETS = [
    # Pressures
    (AIR, "Air flow (kg/s),Line pressure (barg),dp (Pa),T (°C)", "m, 6 - 1.01325, dp, T"),
    (AIR, "Air flow (kg/h),Inlet pressure (psig),Pressure drop (Pa),T (°F)",
     "3600*m, (6e5+dp/2-101325)/6894.757, dp, 68"),
    (AIR, "Luftmassenstrom [g/s];p1 [bar abs];p2 [bar abs];Temperatur [°C]", "1e3*m, 6+dp/2e5, 6-dp/2e5, T"),
    (AIR, "Fluid: air\nm (kg/s),Gauge pressure (kPa),Barometer (hPa),Δp (Pa),T (K)", "m, 505, 950, dp, 293.15"),
    (AIR, "Fluid: air\nSystem pressure = 6 bara\nm (kg/s),Δp (Pa),T (°C)", "m, dp, T"),
    (AIR, "Fluid: air\nm (kg/s),p_abs (MPa),Δp (Pa),T (°C)", "m, 0.6, dp, T"),
    (AIR, "Fluid: air\nm (kg/s),P_in [kPa(g)],P_out [kPa(g)],T (°C)", "m, 498.675+dp/2e3, 498.675-dp/2e3, T"),
    (AIR, "Débit d'air (kg/s);Pression relative (bar);Perte de charge (Pa);T (°C)", "m, 4.98675, dp, T"),
    (AIR, "Compressed air in a smooth pipe\nm (kg/s),P (kPa),dP (Pa),T (°C)", "m, 600, dp, T"),
    (AIR, "m (kg/s),dp (Pa),T (°C)", "m, dp, T", {"fluid": "air", "pressure": "4.98675barg"}),
    (NITROGEN, "N2 flow (kg/s),Outlet pressure (bar a),dp (Pa),T (°C)", "m, 6 - dp/2e5, dp, T"),
    (HOT_WATER, "Расход, кг/с;Перепад давления, Па;Температура, °C;Давление, МПа", "m, dp, T, 0.6"),
    (HOT_WATER, "Betriebsdruck: 5 barü\nMassenstrom (kg/s);Druckverlust (Pa);Temperatur (°C)", "m, dp, T"),
    (HOT_WATER, "m (kg/s),dp (Pa),T (°C),Loop pressure (psia)", "m, dp, T, 87"),
    (AIR, "Luft (kg/s);Überdruck (bar);Differenzdruck (Pa);T (°C)", "m, 4.98675, dp, T"),
    (AIR, "Luft (kg/s);Betriebsdruck (bar);Druckabfall (Pa);T (°C)", "m, 6, dp, T"),
    (AIR, "空气流量 (kg/s),表压 (MPa),压差 (Pa),温度 (°C)", "m, 0.498675, dp, T"),
    (AIR, "Air (kg/s),Pressure [bar] (gauge),Pressure drop [mbar],T (°C)", "m, 4.98675, dp / 100, T"),
    (AIR, "Air (kg/s),Pressure (kgf/cm2),Pressure drop (Pa),T (°C)", "m, 6.1183, dp, T"),
    (AIR, "Air (kg/s),P1 (psia),P2 (psia),T (°C)", "m, (6e5 + dp / 2) / 6894.757, (6e5 - dp / 2) / 6894.757, T"),
    (AIR, "air_flow_kg_s,P_up_kPa_abs,P_down_kPa_abs,T_C", "m, 600 + dp / 2e3, 600 - dp / 2e3, T"),
    (AIR, "Air (kg/s),Pinlet (barg),Poutlet (barg),T (°C)", "m, 4.98675 + dp / 2e5, 4.98675 - dp / 2e5, T"),
    # Normal flows
    (OPEN_AIR, "Luft [m³/h i.N.];dp [Pa];T [°C]", "3600 * normal, dp, T"),
    (OPEN_AIR, "Air flow (ln/min),dp (Pa),T (°C)", "6e4 * normal, dp, T"),
    (OPEN_AIR, "Air flow (L/min at STP),dp (Pa),T (°C)", "6e4 * normal, dp, T"),
    (OPEN_AIR, "Air flow (Sm3/h),dp (Pa),T (°C)", "3600 * normal, dp, T"),
    (OPEN_AIR, "Air flow (standard L/min),dp (Pa),T (°C)", "6e4 * normal, dp, T"),
    (OPEN_AIR, "air_flow_Nm3_h,dp_Pa,T_C", "3600 * normal, dp, T"),
    (OPEN_AIR, "Air flow (SLPM),dp (Pa),T (°C)", "6e4 * normal, dp, T"),
    (OPEN_AIR, "Luft [Nl/min];dp [Pa];T [°C]", "6e4 * normal, dp, T"),
    (OPEN_AIR, "Normvolumenstrom Luft (m³/h);dp (Pa);T (°C)", "3600 * normal, dp, T"),
    (OPEN_AIR, "Caudal de aire,dp,T\nNm³/h,Pa,°C", "3600 * normal, dp, T"),
    (OPEN_AIR, "flow_slpm,dp_Pa,T_C", "6e4 * normal, dp, T"),
    (OPEN_AIR, "Standard temperature = 70 °F\nAir (scfm),dp (Pa),T (°C)", "2118.88 * normal * 294.26 / 273.15, dp, T"),
    # Lengths, and other ways to the flow and the pressure drop
    (WATER, "Pressure tap spacing = 1 m\nm (kg/s),dp (Pa),T (°C)", "m, dp / 1.5, T"),
    (WATER, "L_dp = 1 m\nm (kg/s),dp (Pa),T (°C)", "m, dp / 1.5, T"),
    (WATER, "Distance between taps = 1 m\nm (kg/s),dp (Pa),T (°C)", "m, dp / 1.5, T"),
    (WATER, "m (kg/s),Pressure drop per metre (Pa/m),T (°C)", "m, dp / 1.5, T"),
    (WATER, "Flow (UK gal/min),P1 (kg/cm2),P2 (kg/cm2),T (°C)", "lpm / 4.54609, 1 + dp / 98066.5, 1, T"),
    (WATER, "Time for 10 litres (s),dp (Pa),T (°C)", "600 / lpm, dp, T"),
    (WATER, "Tank area = 0.1 m2\nRise in tank level (cm),Time (s),dp (Pa),T (°C)", "10, 600 / lpm, dp, T"),
    # Heights
    (WATER, "Mercury manometer\nQ (L/min),h1 (mm Hg),h2 (mm Hg),T (°C)", f"lpm, 50 + {MERCURY}, 50, T"),
    (WATER, "Q (L/min),h1 (mm),h2 (mm),T (°C)", "lpm, 300 + head, 300, T"),
    (WATER, "Q (L/min),h1 (cm H2O),h2 (cm H2O),T (°C)", "lpm, 30 + dp / 98.0665, 30, T"),
    (WATER, "Q (L/min),Upstream piezometer (cm),Downstream piezometer (cm),T (°C)", "lpm, 30 + head/10, 30, T"),
    (WATER, "Caudal (L/min);Altura entrada (mm);Altura salida (mm);T (°C)", "lpm, 300 + head, 300, T"),
    (WATER, "Débit (L/min);h amont (mm);h aval (mm);T (°C)", "lpm, 300 + head, 300, T"),
    (WATER, "Q (L/min),Piezometer A (mm),Piezometer B (mm),T (°C)", "lpm, 300 + head, 300, T"),
    (WATER, "Q (L/min),H_in (m),H_out (m),T (°C)", "lpm, 0.3 + head/1e3, 0.3, T"),
    (WATER, "Q (L/min),dh (mm),T (°C)", "lpm, head, T"),
    (WATER, "Q (L/min),Mercury manometer (mm),T (°C)", f"lpm, {MERCURY}, T"),
    (WATER, "Manometer fluid: mercury\nQ (L/min),Left limb (mm),Right limb (mm),T (°C)", f"lpm, 50, 50 + {MERCURY}, T"),
    (WATER, "Manometer liquid: Hg\nQ (L/min),Manometer reading (mm Hg),T (°C)", f"lpm, {MERCURY}, T"),
    (WATER, "Manometer fluid density = 1594 kg/m3\nQ (L/min),Δh (mm),T (°C)", "lpm, 1e3*dp/9.80665/595.8, T"),
    (WATER, "Manometer SG = 13.546\nQ (L/min),Deflection (cm),T (°C)", f"lpm, {MERCURY} / 10, T"),
    (OPEN_AIR, "Air flow (kg/s),Water manometer (mm),T (°C)", "m, 1e3 * dp / 9.80665 / 997.1, T"),
    (OPEN_AIR, "Manometer angle = 30 deg\nAir flow (kg/s),Manometer (mm),T (°C)", "m, 2e3 * dp / 9.80665 / 997.1, T"),
    (WATER, "Mercury U-tube manometer\nQ (L/min),h1 (mm),h2 (mm),T (°C)", f"lpm, 50 + {MERCURY}, 50, T"),
    (WATER, "Q (L/min),Manometer difference (mm Hg),T (°C)", f"lpm, {MERCURY}, T"),
    (WATER, "Q (L/min),Manometer (mm Hg),T (°C)", "lpm, dp / 133.3224, T", {"dp": "Manometer"}),
    # A heater
    (HEATED, "m (kg/s),Tin (°C),Tout (°C),Tw1 (°C),Tw2 (°C),Tw3 (°C),P (W)", "m, Ti, To, Tw - 1, 0, Tw + 1, P"),
    (HEATED, "m (kg/s),Tin (°C),Tout (°C),Tw (°C),Heater power (kW)", "m, Ti, To, Tw, P/1e3"),
    (HEATED, "m (kg/s),Ti (°C),To (°C),Ts (°C),U (V),I (A)", "m, Ti, To, Tw, V, I"),
    (HEATED, "Débit (L/min);Te (°C);Ts (°C);Tp (°C);Puissance (W)", "lpm, Ti, To, Tw, P"),
    (HEATED, "Durchfluss [l/h];T_ein [°C];T_aus [°C];Wandtemperatur [°C];Heizleistung [W]", "60*lpm, Ti, To, Tw, P"),
    (HEATED, "流量 (kg/s),进口温度 (°C),出口温度 (°C),壁温 (°C),电压 (V),电流 (A)", "m, Ti, To, Tw, V, I"),
    (HEATED, "G, кг/с;tвх, °C;tвых, °C;tст, °C;Мощность, Вт", "m, Ti, To, Tw, P"),
    (HEATED, "Heater resistance = 12 ohm\nm (kg/s),Tin (°C),Tout (°C),Tw (°C),V (V)", "m, Ti, To, Tw, 200"),
    (HEATED, "m (kg/s),Tin (°C),Tw (°C),Power (W),Heat loss (W)", "m, Ti, Tw, P, P - Q"),
    (HEATED, "m (kg/s),Tin (°C),Tout (°C),Tw (°C),Q_elec (W),Q_water (W)", "m, Ti, To, Tw, P, Q"),
    (HEATED, "m (kg/s),Tin (°C),Tout (°C),Tw_in (°C),Tw_out (°C),P (W)", "m, Ti, To, Tw-2, Tw+2, P"),
    (HEATED, "m (kg/s),Tin (°C),Tout (°C),Wall at inlet (°C),Wall at outlet (°C),P (W)", "m, Ti, To, Tw-2, Tw+2, P"),
    (HEATED, "m (kg/s),Tin (°C),Tout 1 (°C),Tout 2 (°C),Ts1 (°C),Ts2 (°C),P (W)", "m, Ti, To-.2, To+.2, Tw-2, Tw+2, P"),
    (HEATED, "m (kg/s),Tin (°C),Tout (°C),Tw (°C),Insulation surface (°C),Ta (°C),P (W)", "m, Ti, To, Tw, 25, 21, P"),
    (HEATED, "m_dot,T_in,T_out,T_wall,Q", "m, Ti, To, Tw, P"),
    (HEATED, "m (kg/s),TC01 (K),TC02 (K),TC03 (K),TC04 (K)", "m, Ti+273.15, Tw+270.15, Tw+276.15, To+273.15",
     {"T_in": "TC01", "T_out": "TC04", "T_wall": ["TC02", "TC03"], "rig": "flux"}),
    (HEATED, "m, kg/s;t1, °C;t2, °C;t3, °C;t4, °C", "m, Ti, Tw - 3, Tw + 3, To",
     {"define": "T_in=t1,T_out=t4,T_wall=t2,t3", "rig": "flux"}),
    (COOLED, "m (kg/s),Tin (°C),Tout (°C),Tw (°C),Heat rate (W)", "m, Ti, To, Tw, -Q"),
    (HEATED, "m (kg/s),Twater_in (°C),Twater_out (°C),Twall (°C),Tair (°C),P (W)", "m, Ti, To, Tw, 21, P"),
    (HEATED, "m (kg/s),Tfi (°C),Tfo (°C),Tw1 (°C),Tw2 (°C),P (W)", "m, Ti, To, Tw-2, Tw+2, P"),
    (HEATED, "m (kg/s),Cold water in (°C),Hot water out (°C),Tube temperature (°C),P (W)", "m, Ti, To, Tw, P"),
    (HEATED, "Vazão (L/min);T entrada (°C);T saída (°C);T parede (°C);Tensão (V);Corrente (A)",
     "lpm, Ti, To, Tw, V, I"),
    (HEATED, "m (kg/s),Heater inlet (°C),Heater outlet (°C),Heated wall (°C),Electrical input (W)", "m, Ti, To, Tw, P"),
    (HEATED, "m (lb/h),Tin (°F),Tout (°F),Tw (°F),Heat input (Btu/h)",
     "7936.64*m, 32+1.8*Ti, 32+1.8*To, 32+1.8*Tw, 3.41214*P"),
    (HEATED, "m (kg/s),Tin (°C),Tout (°C),Tw top (°C),Tw bottom (°C),q'' (kW/m2)", "m, Ti, To, Tw+1, Tw-1, P/75.398"),
    (HEATED, "m (kg/s),Tin (°C),Tw (°C),V (V),I (A),Power factor", "m, Ti, Tw, V, I, 0.9"),
    (HEATED, "Tube in an oil bath\nm (kg/s),Tin (°C),Tout (°C),Tw (°C)", "m, Ti, To, Tw", {"rig": "flux"}),
    (HEATED, "m (kg/s),Tinlet (°C),Toutlet (°C),Tsurface (°C),Troom (°C),P (W)", "m, Ti, To, Tw, 21, P"),
    (HEATED, "Dellenabstand (mm),Baffle distance (mm),Insert position (mm),m (kg/s),Tin (°C),Tout (°C),Tw (°C),P (W)",
     "20, 20, 20, m, Ti, To, Tw, P"),
    (HEATED, "m (kg/s),Tin (°C),Tout (°C),Wall 1 (°C),Wall 2 (°C),Casing wall (°C),P (W)", "m, Ti, To, Tw, Tw, 26, P"),
    # Differences
    (HEATED, "m (kg/s),Tb (°F),Tw-Tb (°F),Q (W)", "m, 32 + 1.8*T, 1.8*excess, Q"),
    (HEATED, "m (kg/s),T (°C),Wall-to-fluid temperature difference (K),Q (W)", "m, T, excess, Q"),
    (HEATED, "m (kg/s),T (°C),ΔT wall (K),Q (W)", "m, T, excess, Q"),
    (HEATED, "m (kg/s),T (°C),T_wall − T_fluid (°C),Q (W)", "m, T, excess, Q"),
    (HEATED, "m (kg/s),T (°C),Wall minus bulk (K),Q (W)", "m, T, excess, Q"),
    (HEATED, "m (kg/s),T (°C),ΔT (Ts - Tm) [K],Q (W)", "m, T, excess, Q"),
    (HEATED, "m (kg/s),T (°C),Wall superheat (K),Q (W)", "m, T, excess, Q"),
    (HEATED, "m (kg/s),T (°C),Wandübertemperatur (K),Q (W)", "m, T, excess, Q"),
    (HEATED, "m (kg/s),T (°C),T_Wand - T_Wasser (K),Q (W)", "m, T, excess, Q"),
    (HEATED, "m (kg/s),T (°C),dT (K),Q (W)", "m, T, excess, Q"),
    (HEATED, "m_kg_s,T_bulk_C,dT_wall_bulk_K,Q_W", "m, T, excess, Q"),
    (HEATED, "m (kg/s),Tin (°C),Temperature rise (°C),Tw (°C),P (W)", "m, Ti, rise, Tw, P"),
    (HEATED, "m (kg/s),Tin (°C),Tout - Tin (K),Tw - Tin (K),P (W)", "m, Ti, rise, Tw - Ti, P"),
    (HEATED, "m (kg/s),Tin (°C),Tout (°C),ΔT (K),Tw (°C),P (W)", "m, Ti, To, rise, Tw, P"),
    (COOLED, "m (kg/s),Tin (°C),Tout (°C),Tb - Tw (K)", "m, Ti, To, -excess"),
    # Thermocouples outside the wall
    (HEATED, "OD = 19 mm\nk_wall = 16 W/mK\nm (kg/s),Tin (°C),Tout (°C),T_wo (°C),P (W)", "m, Ti, To, Tw + drop, P"),
    (HEATED, "Wall thickness,1.5,mm\nTube conductivity,16,W/(m K)\n\nm (kg/s),Tin (°C),Tout (°C),External surface (°C)",
     "m, Ti, To, Tw + drop"),
    (HEATED, "Außendurchmesser = 19 mm\nWärmeleitfähigkeit Rohr = 16 W/mK\nm (kg/s);T_ein (°C);T_aus (°C);"
     "Außenwandtemperatur (°C)", "m, Ti, To, Tw + drop"),
    (HEATED, "Diámetro exterior = 19 mm\nConductividad de la pared = 16 W/mK\nm (kg/s);T entrada (°C);T salida (°C);"
     "T pared exterior (°C)", "m, Ti, To, Tw + drop"),
    (HEATED, "Do = 19 mm\nk steel = 16 W/mK\nm (kg/s),Tin (°C),Tout (°C),Tube outside temp (°C)",
     "m, Ti, To, Tw + drop"),
    (HEATED, "d_o = 19 mm\nkw = 16 W/mK\nm (kg/s),Tin (°C),Tout (°C),Tw1 (°C),Tw2 (°C)", "m, Ti, To, Tw+drop, Tw+drop"),
    (HEATED, "Outer diameter = 19 mm\nTube material: AISI 304\nm (kg/s),Tin (°C),Tout (°C),Outer wall (°C)",
     "m, Ti, To, Tw + drop * 16 / 15"),
    (HEATED, STEEL_WALL + "m (kg/s),Tin (°C),Tout (°C),Inner wall (°C),Outer wall (°C)", "m, Ti, To, Tw, Tw + drop"),
    (HEATED, "m (kg/s),Tin (°C),Tout (°C),T9 (°C)", "m, Ti, To, Tw + drop",
     {"T_wall_outer": "T9", "d_outer": "19mm", "k_wall": "16W/mK"}),
    # A wall at one temperature
    (STEAM, "Air flow (kg/s),Tin (°C),Tout (°C),Tw (°C)", "m, Ti, To, Tw"),
    (STEAM, "Air flow (kg/s),Air in (°C),Air out (°C),Steam temperature (°C),Steam pressure (barg)",
     "m, Ti, To, Tw, 0"),
    (STEAM, "Dampfbeheiztes Rohr\nLuft (kg/h);Eintritt (°C);Austritt (°C);Wand (°C)", "3600 * m, Ti, To, Tw"),
    (STEAM, "T_wall = 100 °C\nAir flow (kg/s),Tin (°C),Tout (°C)", "m, Ti, To"),
    (STEAM, "Air flow (kg/s),Tin (°C),Tout (°C),Tsat (°C),Tw (°C),Condensate (g/min)", "m, Ti, To, 101, Tw, 9"),
    (STEAM, "Air flow (kg/s),Tin (°C),Tout (°C),Water bath (°C)", "m, Ti, To, Tw"),
    (STEAM, "m (kg/s),Inlet air temperature (°C),Outlet air temperature (°C),Tw (°C)", "m, Ti, To, Tw"),
    # Two streams
    (COUNTER, "mh (kg/s),mc (kg/s),Thi (°C),Tho (°C),Tci (°C),Tco (°C)", SIX),
    (COUNTER, "m_h [kg/s];m_c [kg/s];T_h,in [°C];T_h,out [°C];T_c,in [°C];T_c,out [°C]", SIX),
    (COUNTER, "m_hot_kg_s,m_cold_kg_s,T_hot_in,T_hot_out,T_cold_in,T_cold_out", SIX),
    (COUNTER, "Qh (L/min),Qc (L/min),Th1 (°C),Th2 (°C),Tc1 (°C),Tc2 (°C)", "lpm, lpma, Ti, To, Tao, Tai"),
    (COUNTER, "Fhot (L/min),Fcold (L/min),T1 hot in (°C),T2 hot mid (°C),"
     "T3 hot out (°C),T4 cold in (°C),T6 cold out (°C)",
     "lpm, lpma, Ti, T, To, Tai, Tao"),
    (COUNTER, "Gegenstrom\nWarmwasser [l/h];Kaltwasser [l/h];Warmwasser Eintritt [°C];Warmwasser Austritt [°C];"
     "Kaltwasser Eintritt [°C];Kaltwasser Austritt [°C]", "60*lpm, 60*lpma, Ti, To, Tai, Tao"),
    (COUNTER, "m_w (kg/s);m_k (kg/s);T_w,ein (°C);T_w,aus (°C);T_k,ein (°C);T_k,aus (°C)", SIX),
    (COUNTER, "Contre-courant\nDébit chaud (kg/s);Débit froid (kg/s);Tce (°C);Tcs (°C);Tfe (°C);Tfs (°C)", SIX),
    (COUNTER, "Caudal caliente (kg/s);Caudal frío (kg/s);Entrada caliente (°C);Salida caliente (°C);"
     "Entrada fría (°C);Salida fría (°C)", SIX),
    (COUNTER, "G1, кг/с;G2, кг/с;t1', °C;t1'', °C;t2', °C;t2'', °C", SIX),
    (COUNTER, "热水流量 (kg/s),冷水流量 (kg/s),热水进口温度 (°C),热水出口温度 (°C),冷水进口温度 (°C),冷水出口温度 (°C)",
     SIX),
    (COUNTER, "Primary flow (kg/s),Secondary flow (kg/s),Primary in (°C),Primary out (°C),Secondary in (°C),"
     "Secondary out (°C)", SIX),
    (COUNTER, "Hot side,,,Cold side,,\nFlow (kg/s),Inlet (°C),Outlet (°C),Flow (kg/s),Inlet (°C),Outlet (°C)",
     "m, Ti, To, ma, Tai, Tao"),
    (COUNTER, "cp hot = 4185 J/kgK\ncp cold = 4184 J/kgK\nmh (kg/s),"
     "mc (kg/s),Thi (°C),Tho (°C),Tci (°C),Tco (°C),LMTD (K)",
     SIX + ", 40"),
    (COUNTER, "F1 (kg/s),F2 (kg/s),T1 (°C),T2 (°C),T3 (°C),T4 (°C)", SIX,
     {"mass_flow": "F1", "mass_flow_annulus": "F2", "T_in": "T1", "T_out": "T2", "T_in_annulus": "T3",
      "T_out_annulus": "T4"}),
    (COUNTER, "F1 (kg/s),F2 (kg/s),T1 (°C),T2 (°C),T3 (°C),T4 (°C)", SIX,
     {"define": "m_hot=F1,m_cold=F2,T_hot_in=T1,T_hot_out=T2,T_cold_in=T3,T_cold_out=T4"}),
    (COUNTER, "Hot water flow (L/min),Cooling water flow (L/min),Hot water supply (°C),Hot water return (°C),"
     "Cooling water inlet (°C),Cooling water outlet (°C),Ambient (°C)", "lpm, lpma, Ti, To, Tai, Tao, 21"),
    (COUNTER, "m1 (kg/s),m2 (kg/s),T1_in (°C),T1_out (°C),T2_in (°C),T2_out (°C)", SIX),
    (COUNTER, "m_t (kg/s),m_s (kg/s),T_t_in (°C),T_t_out (°C),T_s_in (°C),T_s_out (°C)", SIX),
    (COUNTER, "m_i (kg/s),m_a (kg/s),Ti_in (°C),Ti_out (°C),Ta_in (°C),Ta_out (°C)", SIX),
    (COUNTER, "Product flow (kg/s),Service flow (kg/s),Product in (°C),"
     "Product out (°C),Service in (°C),Service out (°C)", SIX),
    (COUNTER, "Massenstrom Innenrohr (kg/s);Massenstrom Ringspalt (kg/s);Innenrohr ein (°C);Innenrohr aus (°C);"
     "Ringspalt ein (°C);Ringspalt aus (°C)", SIX),
    (COUNTER, "Inlet,,Outlet,,Flow,\nHot (°C),Cold (°C),Hot (°C),Cold (°C),Hot (kg/s),Cold (kg/s)",
     "Ti, Tai, To, Tao, m, ma"),
    (COUNTER, "Cold flow = 0.3 kg/s\nCold inlet = 15 °C\nHot flow (kg/s),Hot in (°C),Hot out (°C),Cold out (°C)",
     "m, Ti, To, Tao"),
    (COUNTER, "Hot flow (kg/s),Hot in (°C),Hot out (°C),Cold in (°C),Cold out (°C)", "m, Ti, To, Tai, Tao"),
    (COUNTER, "Double pipe cooled by cold water\nmh (kg/s),mc (kg/s),Thi (°C),Tho (°C),Tci (°C),Tco (°C)", SIX),
    (PARALLEL, "Concentric tube exchanger, co-current, hot water in the inner tube\n"
     "mh (kg/s),mc (kg/s),Thi (°C),Tho (°C),Tci (°C),Tco (°C)", SIX),
    (PARALLEL, "Co-current run\nHot flow (kg/s),Cold flow (kg/s),Hot in (°C),Hot out (°C),Cold in (°C),Cold out (°C)",
     SIX),
    (PARALLEL, "Flow arrangement: parallel\nmh (kg/s),mc (kg/s),Thi (°C),Tho (°C),Tci (°C),Tco (°C)", SIX),
    (PARALLEL, "mh (kg/s),mc (kg/s),Thi (°C),Tho (°C),Tci (°C),Tco (°C)", SIX, {"rig": "parallel-flow"}),
    (COLD_INSIDE, "Tube side flow (kg/s),Shell side flow (kg/s),"
     "Tube in (°C),Tube out (°C),Shell in (°C),Shell out (°C)", SIX),
    (COLD_INSIDE, "Inner flow (kg/s),Outer flow (kg/s),Inner in (°C),Inner out (°C),Outer in (°C),Outer out (°C)", SIX),
    (COLD_INSIDE, "Hot water in the annulus\nmc (kg/s),mh (kg/s),Tci (°C),Tco (°C),Thi (°C),Tho (°C)", SIX),
    (COLD_INSIDE, "mc (kg/s),mh (kg/s),Tci (°C),Tco (°C),Thi (°C),Tho (°C)", SIX, {"tube_side": "cold"}),
    (COLD_INSIDE, "Flow (kg/s),Jacket flow (kg/s),T_in (°C),T_out (°C),Jacket inlet (°C),Jacket outlet (°C)", SIX),
    (AIR_INSIDE, "Air flow (kg/s),Water flow (kg/s),Air in (°C),Air out (°C),Water in (°C),Water out (°C)", SIX),
    (AIR_INSIDE, "Hot fluid: air\nCold fluid: water\nmh (kg/s),mc (kg/s),Thi (°C),Tho (°C),Tci (°C),Tco (°C)", SIX),
    (AIR_INSIDE, "Fluid: air\nma (kg/s),mw (kg/s),Ta_in (°C),Ta_out (°C),Tw_in (°C),Tw_out (°C)", SIX),
]  # fmt: skip


@pytest.mark.parametrize("sheet", SHEETS, ids=lambda sheet: ascii(sheet[1][-90:]))
def test_the_headers_do_not_change_the_result(sheet):
    truth, text, formulas, *options = sheet
    rows = reduced(SIZES + text, truth, formulas, **(options[0] if options else {}))
    result = "UA" if "UA" in truth else "Nu" if "Tw" in truth else "f_darcy"
    for name in ("Re", result):
        assert list(rows[name]) == pytest.approx(list(truth[name]), rel=0.004), rows.attrs
    assert not rows["note"].any()
