"""LAS files of our own making."""

import numpy as np

NULL = -999.25


def las_text(well, md, curves, unit="M", version="2.0", wrap=False, gap=" "):
    """`curves` maps "MNEMONIC.UNIT" to values, with NaN for a gap. Version 3.0 may have a comma as its `gap`."""
    rows = np.nan_to_num(np.column_stack([md, *curves.values()]), nan=NULL)
    cells = ["%.10g"] * rows.shape[1]
    form = (
        "%.10g\n" + "\n".join(" ".join(cells[n : n + 2]) for n in range(1, len(cells), 2)) if wrap else gap.join(cells)
    )
    name = f"WELL. WELL: {well}" if version == "1.2" else f"WELL. {well} : Well"
    titles = ("~Log_Definition", "~Log_Data | Log_Definition") if version == "3.0" else ("~Curve", "~ASCII")
    lines = [
        *("~Version", f"VERS. {version} : LAS", f"WRAP. {'YES' if wrap else 'NO'} : Wrapped"),
        *[f"DLM. {'COMMA' if ',' in gap and not wrap else 'SPACE'} : Delimiter"] * (version == "3.0"),
        *("~Well", f"STRT.{unit} {rows[0, 0]:.10g} :", f"STOP.{unit} {rows[-1, 0]:.10g} :", f"NULL. {NULL} :", name),
        *(titles[0], f"DEPT.{unit} : Depth", *(f"{curve} : A curve" for curve in curves), titles[1]),
    ]
    return "\n".join(lines) + "\n" + (form + "\n") * len(rows) % tuple(rows.ravel().tolist())
