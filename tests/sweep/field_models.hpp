// Models with many unknowns, whose users seldom write down a gradient.
#pragma once

#include "sweep/model.hpp"

namespace sweep {

/// A ring of Fermi, Pasta, Ulam and Tsingou's springs, with its momentum as the linear invariant.
Model spring_chain(int masses);

/// A ring of Toda's springs, with its energy and its cubic invariant. The positions come first.
Model toda_ring(const State& start);

/// A hump of water in a periodic channel: the depths, then the velocities between them. The mass is
/// its linear invariant.
Model shallow_water(int cells);

/// A moving soliton of i u_t + u_xx + 2 |u|^2 u = 0 on a lattice, with its Hamiltonian and its
/// mass. Its height is also its inverse width.
Model schroedinger_soliton(int points, double dx = 0.5, double height = 1, double speed = 1);

/// problems::Spins, with its projection.
Model spin_ring(int spins, double damping = 0);

/// The largest distance of a spin's length from 1.
double length_error(const State& spins);

/// Three modes of a plane flow, with the energy and the enstrophy. Viscosity drains both.
Model triad(double viscosity);

}  // namespace sweep
