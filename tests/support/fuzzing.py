"""Files with a few bytes cut, added or changed."""

from hypothesis import strategies as st

SPLINTERS = [
    *(bytes([code]) for code in b'\n\t ,;"-.0#@[]{}\xff\x00'),
    *(
        word.encode()
        for word in ("", "nan", "inf", "1e308", "1e-320", "-1", "99999999999", "null", "x", "²", "\n\n", "[]")
    ),
]


@st.composite
def damaged(draw, seeds):
    data = draw(st.sampled_from([seed if isinstance(seed, bytes) else seed.encode() for seed in seeds]))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        cut = draw(st.sampled_from([0, 1, 1, 2, 4, 12, 1000]))
        data = (
            data[:start]
            + draw(st.sampled_from(SPLINTERS) | st.binary(min_size=min(cut, 4), max_size=4))
            + data[start + cut :]
        )
    return data
