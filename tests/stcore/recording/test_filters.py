import pytest

from stcore.recording.filters import SENSELESS_HZ, high_pass_in

STATED = {
    0.5: [
        "Filter: 0.5 Hz high-pass, 40 Hz low-pass",
        "40 Hz low-pass 0.5 Hz high-pass",
        "0,5Hz HPF",
        "HP:70Hz LP:0.5Hz",
        "HP:15Hz LP:0.5Hz",
        "2nd-order Butterworth high-pass filter at 0.5 Hz",
        "0.5 Hz 4-pole Bessel highpass",
        "High-pass filtered (order 2, fc = 0.5 Hz)",
        "sampled at 250 Hz, high-pass 0.5 Hz",
        "250 Hz high-pass 0.5 Hz",
        "High pass filter (Hz),0.5",
        "high_pass_filter=0.5",
        "BP 40-0.5 Hz",
        "bandpass 0.5 Hz to 40 Hz",
        "AC coupled at 0.5 Hz",
        "baseline filter 0.5 Hz",
        "Hochpass 2. Ordnung 0,5 Hz",
        "HP:0.5Hz 12dB/oct",
        "HP:0.5Hz order 2",
    ],
    0.05: [
        "HP: 1st order 0.05Hz",
        "HP: order 4, 0.05 Hz",
        "HP 2 pole 0.05Hz LP 4 pole 100Hz",
        "HP -3dB 0.05Hz",
        "HP: 6 dB/oct 0.05Hz",
        "0.05 Hz high-pass, 15 Hz low-pass",
        "LP:15Hz HP:0.05Hz",
        "LP 15Hz HP 0.05Hz",
        "N:50Hz HP 0.05Hz",
        "HP:150Hz LP:0.05Hz",
        "HP:0.05Hz LP:off",
        "HP: 0.05-150 Hz",
    ],
    None: ["", "HP:", "HP:NaN LP:NaN", "HP: LP: N:", "notch 49-51Hz", "50 Hz notch filter", "baseline 12"],
}


@pytest.mark.parametrize(("text", "corner_hz"), [(text, hz) for hz in STATED for text in STATED[hz]])
def test_a_filter_in_any_words(text, corner_hz):
    assert high_pass_in(text) == corner_hz


@pytest.mark.parametrize("text", ["HP:70Hz", "HP:70Hz LP:100Hz", "HP:abc", "HP:-1Hz", "HP:?? LP:40Hz"])
def test_a_field_that_makes_no_sense(text):
    assert high_pass_in(text) >= SENSELESS_HZ
