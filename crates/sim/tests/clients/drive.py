"""Sets one emulator through a client by another author, and prints a value that it reads.

Usage: drive.py CLIENT PLACE, where PLACE is a loopback port or a pseudo-terminal's path.
"""

import sys
from collections.abc import Callable
from typing import Any


def socket(port: str) -> str:
    return f"TCPIP0::127.0.0.1::{int(port)}::SOCKET"


def visa(read: str, write: str = "\n") -> dict[str, Any]:
    return {"visa_library": "@py", "read_termination": read, "write_termination": write}


def watlow_f4(path: str) -> float:
    from watlow_f4 import WatlowF4

    chamber = WatlowF4(path)
    chamber.instrument.serial.timeout = 5
    chamber.temperature_setpoint = -12.5
    return chamber.temperature


def espec(port: str) -> float:
    import pyvisa
    from espec_pr3j import EspecPr3j, OperationMode

    manager = pyvisa.ResourceManager("@py")
    chamber = EspecPr3j(resource_path=socket(port), resource_manager=manager)
    before = chamber.get_test_area_state().current_temperature
    # This client cannot read a limit below zero.
    chamber.set_temperature_limits(100.0, 0.0)
    chamber.set_target_temperature(60.0)
    chamber.set_target_humidity(85)
    chamber.set_mode(OperationMode.CONSTANT)
    assert chamber.get_temperature_status().target_temperature == 60
    assert chamber.get_humidity_status().target_humidity == 85
    return before


def cts(path: str) -> float:
    from cts_chamber import CTSChamber
    from pyvisa.constants import Parity

    # A pseudo-terminal has no parity, and the C library refuses to pretend.
    CTSChamber._RS232_PARITY = Parity.none
    chamber = CTSChamber(
        serial_device=path, communication_timeout=5000, communication_retries=0
    )
    before, _ = chamber.get_temperature()
    chamber.set_temperature(-12.5)
    chamber.set_humidity(50)
    chamber.start()
    state = chamber.get_state()
    assert state.running and state.humidity_on and not state.error and not state.paused
    return before


def thermotron(port: str) -> float:
    from pymeasure.instruments.thermotron import Thermotron3800

    chamber = Thermotron3800(socket(port), **visa("\r\n", "\r"))
    before = chamber.temperature
    chamber.setpoint = -12.5
    chamber.run()
    assert chamber.setpoint == -12.5
    return before


def first_output(supply: Any) -> float:
    output = supply.ch_1
    output.voltage_setpoint = 3.3
    output.current_limit = 1
    output.output_enabled = True
    assert output.output_enabled and output.voltage_setpoint == 3.3
    return output.current


def e36312a(port: str) -> float:
    from pymeasure.instruments.keysight import KeysightE36312A

    return first_output(KeysightE36312A(socket(port), **visa("\n")))


def aim_tti(port: str) -> float:
    from pymeasure.instruments.aimtti.aimttiPL import PL303QMDP

    return first_output(PL303QMDP(socket(port), **visa("\r\n")))


def hmp4040(port: str) -> float:
    from pymeasure.instruments.rohdeschwarz.hmp import HMP4040

    supply = HMP4040(socket(port), **visa("\n"))
    supply.selected_channel = 1
    supply.voltage = 3.3
    supply.current = 1
    supply.selected_channel_active = True
    supply.output_enabled = True
    assert supply.voltage == 3.3 and not supply.check_errors()
    return supply.measured_current


CLIENTS: dict[str, Callable[[str], float]] = {
    "watlow-f4": watlow_f4,
    "espec": espec,
    "cts": cts,
    "thermotron-3800": thermotron,
    "keysight-e36312a": e36312a,
    "aim-tti": aim_tti,
    "rs-hmp4040": hmp4040,
}

if __name__ == "__main__":
    print(CLIENTS[sys.argv[1]](sys.argv[2]))
