"""Twenty specs on modelled transistors, on which the search for a circuit is tuned."""

import io
from dataclasses import replace
from functools import cache

import numpy as np
import skrf

import lna_tradeoff as lt
from sample_data import generate
from tests import modelled
from tests.support import CONDITIONAL, HEMT, PHEMT, SAMPLES

X_BAND = replace(
    generate.SAMPLES["hemt_conditional.s2p"],
    title="Packaged HEMT for X band",
    gm=0.075,
    t_drain=900.0,
    c_gs=240e-15,
    c_gd=28e-15,
    c_ds=70e-15,
    l_g=250e-12,
    l_s=25e-12,
    l_d=200e-12,
    s_ghz=range(1, 21),
    noise_ghz=range(4, 19),
)
KIT_NH = (1, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2, 10, 12, 15, 18, 22, 27, 33, 47)


def bipolar():
    """A hybrid-π model at 10 mA, with shot noise and the thermal noise of its resistances."""
    freq_hz = np.concatenate([[5e7], np.arange(1, 10) * 1e8, np.arange(4, 33) * 2.5e8])
    jw = 2j * np.pi * freq_hz[:, None, None]
    gm, beta = 0.36, 150
    y = np.array([[gm / beta, 0], [gm, 1 / 2500]]) + jw * np.array([[2.6e-12, 0], [0, 0.3e-12]])
    y = y + jw * 0.14e-12 * np.array([[1, -1], [-1, 1]])
    leads = np.diag([7, 4]) + 0.6 + jw * (np.diag([0.6e-9, 0.5e-9]) + 0.12e-9)
    inner = np.linalg.inv(y)
    z = inner + leads
    # Noise is in units of 4kT, in which a shot current is half the junction's conductance.
    noise = inner @ np.diag([gm / beta / 2, gm / 2]) @ inner.conj().swapaxes(1, 2) + leads.real
    to_input = np.zeros_like(z)
    to_input[:, 0, 0], to_input[:, :, 1] = 1, -np.stack([z[:, 0, 0], z[:, 0, 0] ** 0], 1)
    to_input[:, :, 1] /= z[:, 1, :1]
    noise = to_input @ noise @ to_input.conj().swapaxes(1, 2)
    rn = noise[:, 0, 0].real
    b_opt = noise[:, 0, 1].imag / rn
    y_opt = np.sqrt(noise[:, 1, 1].real / rn - b_opt**2) + 1j * b_opt
    nf_min_db = 10 * np.log10(1 + 2 * (noise[:, 0, 1].real + rn * y_opt.real))
    gamma_opt = (1 - 50 * y_opt) / (1 + 50 * y_opt)
    s = skrf.network.z2s(z, 50)
    return lt.DeviceData("bipolar", freq_hz, s, freq_hz, nf_min_db, gamma_opt, rn / 50)


@cache
def devices():
    return {
        "bipolar": bipolar(),
        "phemt": lt.read(PHEMT),
        "x_band": lt.read(io.StringIO(generate.touchstone(X_BAND)), name="x_band"),
        "k_band": lt.read(CONDITIONAL),
        "stable": lt.read(HEMT),
        "corners": [lt.read(HEMT), lt.read(SAMPLES / "hemt_2V_15mA.s2p")],
    }


def specs(folder):
    """Return each spec's transistor and keywords, by its name. A kit is written in `folder`."""
    kit = modelled.kit(folder / "kit", {f"L{value}nH": value * 1e-9 for value in KIT_NH})
    bare, two = {"layout": False}, {"layout": False, "architecture": lt.Architecture(2)}
    matched = {"return_loss_db": 10}
    listed = {
        "board 0.87 GHz": ("bipolar", "0.86-0.87", 21, matched),
        "board 1.4 GHz": ("phemt", "1.4-1.44", 19, {}),
        "board 1.9 GHz, kit": (
            "bipolar",
            "1.8-2",
            15,
            {"surroundings": lt.Surroundings(inductors=kit)},
        ),
        "board 2.4 GHz": ("phemt", "2.4-2.5", 15, matched),
        "board 5.5 GHz": ("phemt", "5.15-5.85", 10, {}),
        "board 11 GHz": ("x_band", "10.7-11.7", 11, {"return_loss_db": 8}),
        "board 19 GHz, yield": ("stable", "18-20", 7.5, {"yield_share": 0.9}),
        "board 21 GHz": ("k_band", "20-22", 9, {}),
        "board 18-26 GHz": ("k_band", "18-26", 8, {}),
        "board retuned": (
            "phemt",
            "2.0-2.1",
            16,
            {"start": SAMPLES / "wifi.toml", **matched},
        ),
        "0.43 GHz": ("bipolar", "0.43-0.44", 24, bare | matched),
        "1.2-1.6 GHz": ("phemt", "1.16-1.61", 17, bare),
        "2.4 GHz, most gain": ("bipolar", "2.4-2.5", None, bare | {"nf_db": 1.6}),
        "3.5 GHz": ("phemt", "3.3-3.8", 13, bare | matched),
        "0.5-3 GHz, flat": ("phemt", "0.5-3", 12, bare | matched | {"ripple_db": 2}),
        "8-12 GHz": ("x_band", "8-12", 10.5, bare),
        "19 GHz, corners": ("corners", "18-20", 8.5, bare),
        "24 GHz": ("k_band", "23.6-24", 9, bare | matched),
        "1.6 GHz, two stages": ("bipolar", "1.55-1.61", 32, two | matched),
        "21 GHz, two stages": ("k_band", "20-22", 18, two),
    }
    board = {"layout": lt.BoardRules(connector="none")}
    return {
        name: (devices()[device], {"band": f"{band}GHz", "gain_db": gain_db} | board | others)
        for name, (device, band, gain_db, others) in listed.items()
    }
