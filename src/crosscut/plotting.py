"""Pictures for `crosscut.physics`. They need matplotlib, and return its axes."""

from __future__ import annotations

from typing import Any

import numpy as np

from crosscut.errors import CrosscutError
from crosscut.graph import Floats, Mask
from crosscut.output.canvas import BLUE, GREY, ORANGE, RED, add_lines, finish_map, new_axes
from crosscut.physics import Excitation, Lattice, PowerLaw, Results, Sample, State, domain_wall
from crosscut.physics.staircase import MagnetisationCurve

__all__ = ["plot_domain_wall", "plot_magnetisation_curve", "plot_scaling", "plot_spins"]


def plot_spins(sample: Sample, state: State | None = None, *, ax: Any = None) -> Any:
    """A state, by default the ground state, with its frustrated bonds."""
    state, ax, lattice = state or sample.ground_state, ax or new_axes(), sample.lattice
    frustrated, scale = sample.frustrated_bonds(state.spins), _scale(lattice)
    add_lines(
        ax,
        _bonds(lattice, ~frustrated & (sample.couplings != 0)),
        "satisfied",
        color=GREY,
        lw=scale / 2,
    )
    add_lines(ax, _bonds(lattice, frustrated), "frustrated", color=RED, lw=2 * scale)
    for spin, colour, name in ((1, BLUE, "up"), (-1, ORANGE, "down")):
        ax.scatter(
            *lattice.positions[state.spins == spin].T,
            36 * scale**2,
            colour,
            zorder=3,
            label=name,
            lw=0,
        )
    ax.set_title(f"Energy {state.energy:.6g}" + ("" if state.proved else ", not proved"))
    finish_map(ax)
    return ax


def plot_domain_wall(
    sample: Sample, excitation: Excitation | None = None, *, ax: Any = None
) -> Any:
    """The wall of a twist, or of another excitation, with its smaller side shaded.

    A lattice that wraps around is shifted so that the wall is in the middle.
    """
    scale = _scale(sample.lattice)
    excitation, ax, lattice = excitation or domain_wall(sample), ax or new_axes(), sample.lattice
    flipped = np.isin(np.arange(lattice.num_sites), excitation.flipped)
    wall = np.isin(np.arange(len(lattice.bonds)), excitation.wall)
    parted = flipped[lattice.bonds[:, 0]] != flipped[lattice.bonds[:, 1]]
    moved = _moved_to_centre(lattice, wall)
    positions = lattice.positions + moved @ lattice.periods

    seam = np.zeros(len(wall), bool)
    if (twisted := (wall != parted) & (sample.couplings != 0)).any():
        axis = int(lattice.seams[twisted].sum(axis=0).argmax())
        seam = lattice.seams[:, axis]
        parted ^= seam
        if not sample.fields.any():  # then a twist is the same anywhere, so it goes to the edge
            flipped, seam = flipped ^ moved[:, axis], np.zeros_like(seam)

    names = ["unchanged", "flipped"]
    if 2 * flipped.sum() > len(flipped):
        flipped = ~flipped
        if sample.fields.any():  # without them, flipping all spins changes nothing
            names.reverse()
    for chosen, colour, name in zip((~flipped, flipped), ("#d5d8dc", ORANGE), names, strict=True):
        ax.scatter(*positions[chosen].T, 36 * scale**2, colour, label=name, lw=0)
    # A line between the sites passes the diagonals of j1j2 too, so they need no mark.
    near, thick = ~lattice.is_next_nearest, max(2 * scale, 1)
    for chosen, name, style in (
        (wall, "wall", {"color": RED, "lw": thick, "capstyle": "round"}),
        (parted & ~wall, "no bond", {"color": RED, "lw": thick / 2, "linestyle": ":"}),
        (seam, "twist", {"color": GREY, "lw": thick / 2}),
    ):
        add_lines(ax, _across(lattice, chosen & near, positions), name, **style)
    ax.set_title(f"Wall of energy {excitation.energy:.4g} and length {excitation.length}")
    finish_map(ax)
    return ax


def plot_scaling(
    results: Results,
    column: str,
    fit: PowerLaw | None = None,
    *,
    unproved: str = "raise",
    ax: Any = None,
) -> Any:
    """A column's means against the size, on logarithmic axes, with a power law."""
    points, fit = results.averages(column, unproved), fit or results.fit_power_law(column, unproved)
    ax, sizes = ax or new_axes((6, 4.2)), points["size"]
    ax.errorbar(
        sizes,
        abs(points["mean"]),
        points["stderr"],
        fmt="o",
        color=BLUE,
        capsize=3,
        label="disorder average",
    )
    law = f"exponent {fit.exponent:.4f} \N{PLUS-MINUS SIGN} {fit.error:.4f}"
    ax.plot(sizes, abs(fit.amplitude) * sizes.astype(float) ** fit.exponent, color=RED, label=law)
    ax.set(xscale="log", yscale="log", xlabel="size L")
    ax.set_ylabel(column if fit.amplitude > 0 else f"-{column}", parse_math=False)
    ax.set_xticks(sizes, map(str, sizes))
    ax.set_xticks([], minor=True)
    ax.yaxis.set_major_formatter("{x:g}")
    if abs(points["mean"]).max() < 10 * abs(points["mean"]).min():
        ax.yaxis.set_minor_formatter("{x:g}")
    ax.legend(frameon=False)
    return ax


def _scale(lattice: Lattice) -> float:
    if len(lattice.shape) > 2:
        raise CrosscutError("only a lattice in the plane can be drawn")
    return min(24 / max(lattice.shape), 2)


def _moved_to_centre(lattice: Lattice, wall: Mask) -> Mask:
    """For each site and axis, whether to show it one period further on."""
    moved = np.zeros((lattice.num_sites, 2), bool)
    for axis, length in enumerate(lattice.shape):
        if lattice.boundary[axis] == "open" or not wall.any():
            continue
        places = lattice.coordinates[:, axis]
        counts = np.bincount(places[lattice.bonds[wall]].ravel(), minlength=length)
        used = np.flatnonzero(counts)
        # A row for each line that could come first: keep the wall whole, and then central.
        distance = abs((used - np.arange(length)[:, None]) % length - (length - 1) / 2)
        first = np.lexsort((distance**2 @ counts[used], distance.max(axis=1)))[0]
        moved[:, axis] = places < first
    return moved


def _across(lattice: Lattice, chosen: Mask, positions: Floats) -> Floats:
    """The edges of the dual lattice, which cross these bonds at a right angle."""
    step = _steps(lattice, chosen)[1]
    reach = {"triangular": 12**-0.5, "honeycomb": 0.75**0.5}.get(lattice.kind, 0.5)
    middle, half = positions[lattice.bonds[chosen, 0]] + step / 2, step[:, ::-1] * [reach, -reach]
    return np.stack([middle - half, middle + half], axis=1)


def _steps(lattice: Lattice, chosen: Mask) -> tuple[Floats, Floats]:
    """Each bond's start and direction. One that wraps around points out of the lattice."""
    start, end = lattice.positions[lattice.bonds[chosen].T]
    wrapped = lattice.coordinates[lattice.bonds[chosen].T]
    turns = lattice.seams[chosen] * np.sign(wrapped[0] - wrapped[1])
    return start, end + turns @ lattice.periods - start


def _bonds(lattice: Lattice, chosen: Mask) -> Floats:
    """A bond that wraps around is two halves."""
    start, step = _steps(lattice, chosen)
    end = lattice.positions[lattice.bonds[chosen, 1]]
    return np.concatenate(
        [np.stack([start, start + step / 2], axis=1), np.stack([end - step / 2, end], axis=1)]
    )


def plot_magnetisation_curve(curve: MagnetisationCurve, *, ax: Any = None) -> Any:
    """The staircase, and on a second scale the number of spins that flip at each jump."""
    ax, end = ax or new_axes((7, 4.2)), 1.05 * curve.fields.max(initial=0) or 1
    ax.stairs(curve.magnetisations, [0, *curve.fields, end], baseline=None, color=BLUE, lw=1.5)
    ax.set(xlim=(0, end), ylim=(min(curve.magnetisations[0], 0), 1.02), xlabel="added field h")
    ax.set_ylabel("magnetisation per spin", color=BLUE)
    ax.set_title(f"Jumps: {len(curve.fields)}" + ("" if curve.proved else ", not proved"))
    sizes = ax.twinx()
    sizes.scatter(curve.fields, curve.flipped, 10, ORANGE, lw=0)
    sizes.set(yscale="log", ylim=(0.8, max(2 * curve.flipped.max(initial=0), 12)))
    sizes.set_ylabel("spins that flip", color=ORANGE)
    sizes.yaxis.set_major_formatter("{x:g}")
    return ax
