"""The lines that a search may use, on other boards."""

from dataclasses import replace

import pytest
import skrf

import lna_tradeoff as lt
from lna_tradeoff.synthesis.stock import Stock

USUAL = Stock.usual((2.4e9, 2.5e9), "microstrip")


def on(**substrate):
    return replace(USUAL, blank=replace(USUAL.blank, substrate=lt.Substrate(**substrate)))


def test_a_thick_board_reaches_the_same_least_impedance():
    def z0_ohm(stock):
        board, frequency = stock.substrate, skrf.Frequency(2.45, 2.45, 1, "GHz")
        width_m = stock.with_widths(None, None).width_m[1]
        line = skrf.media.MLine(
            frequency, w=width_m, h=board.height_m, t=17e-6, ep_r=board.permittivity
        )
        return line.z0_characteristic.real[0]

    assert z0_ohm(on(height_m=1.6e-3, permittivity=4.4)) == pytest.approx(z0_ohm(USUAL), abs=2)


def test_other_boards_and_given_widths_keep_their_range():
    assert USUAL.with_widths(None, None).width_m == (0.15e-3, 1e-3)
    assert on(permittivity=9.8).with_widths(None, None).width_m == (0.15e-3, 1e-3)
    assert on(height_m=1.6e-3).with_widths(0.2e-3, 2e-3).width_m == (0.2e-3, 2e-3)
