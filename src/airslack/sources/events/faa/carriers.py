"""The FAA names a carrier by its ICAO code, and most schedules by its IATA code."""

_CODES = """
AAL:AA AAY:G4 ABX:GB ACA:AC AFR:AF AMX:AM ANA:NH ASA:AS ASH:YV ASQ:EV ATN:8C AVA:AV AWI:ZW BAW:BA
CMP:CM CPA:CX CPZ:CP DAL:DL DLH:LH EDV:9E EIN:EI ENY:MQ ETD:EY FDX:FX FFT:F9 FLE:F8 GJS:G7 GTI:5Y
HAL:HA IBE:IB ICE:FI JAL:JL JBU:B6 JIA:OH JSX:XE JZA:QK KAL:KE KAP:9K KLM:KL LOF:AX MXY:MX NKS:NK
PDT:PT POE:PD QFA:QF QTR:QR QXE:QX ROU:RV RPA:YX SAS:SK SCX:SY SIA:SQ SIL:3M SKW:OO SWA:WN SWR:LX
TAP:TP THY:TK TSC:TS UAE:EK UAL:UA UCA:C5 UPS:5X VIR:VS VIV:VB VOI:Y4 VRD:VX VXP:XP WEN:WR WJA:WS
"""
IATA = {pair[:3]: pair[4:] for pair in _CODES.split()}
# Titles typed by hand may spell a carrier out.
BY_NAME = {
    "ALASKA": "ASA",
    "ALLEGIANT": "AAY",
    "AMERICAN": "AAL",
    "DELTA": "DAL",
    "FEDEX": "FDX",
    "FRONTIER": "FFT",
    "HAWAIIAN": "HAL",
    "HORIZON": "QXE",
    "JETBLUE": "JBU",
    "SKYWEST": "SKW",
    "SOUTHWEST": "SWA",
    "SPIRIT": "NKS",
    "UNITED": "UAL",
}
_ICAO = {iata: icao for icao, iata in IATA.items()}


def codes_of(carrier: str) -> set[str]:
    """Both codes of a carrier, as far as they are known."""
    return {carrier, IATA.get(carrier, carrier), _ICAO.get(carrier, carrier)}
