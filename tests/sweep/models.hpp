// The models that the sweeps share with the tests of single families.
#pragma once

#include "sweep/model.hpp"
#include "sweep/random.hpp"

namespace sweep {

/// H = p^2 / 2 - cos q.
Model pendulum(double q, double p);

/// H = p^2 / 2 + q^2 / 2 + q^4 / 4 from rest, with a friction that the equations add to it.
Model duffing(double q, double friction = 0);

/// An orbit of period 2 pi from its nearest point, with its energy and angular momentum.
Model kepler(double eccentricity);

/// E' = J, J' = -w^2 E and K' = -E J, which hold K + E^2 / 2: a quantity that is linear in K.
Model plasma_oscillation(double w, State start);

/// u' = (-u2, u1) - loss u from (1, 0).
Model rotation(double loss = 0);

/// A periodic wave in two staggered fields, each of which loses `loss` times itself.
Model lattice_wave(Random& random, int cells, double loss);

/// H = (p1^2 + p2^2 + q1^2 + w^2 q2^2) / 2 from rest at (1, seed), about the point (c, c, c, c).
Model two_oscillators(double w, double seed, double c);

/// x'' = l x and y'' = l y - 9.81 from rest at this angle from the horizontal. It keeps x^2 + y^2,
/// but only while the velocity is tangential.
Model cartesian_pendulum(double angle);

/// Landau damping in the Vlasov-Ampere equations by central differences, with the total energy, the
/// distribution's sum of squares, and its mass as the linear invariant.
Model landau_damping(Random& random);

/// One of many families each, with its pace and its end.
Model random_conservative_model(Random& random);
Model random_open_model(Random& random);

/// u' = A u for a random skew matrix.
Field random_skew_field(Random& random, int size);

}  // namespace sweep
