// Every number by which the correction decides, with its reason. docs/method.md has the rules.
#pragma once

#include "support/real.hpp"

namespace rfrk::detail {

// ---- Round-off, in multiples of a quantity's rounding error ----

/// No smaller excess is taken back.
inline constexpr real kRoundOff = 4;

/// Up to this an excess may still be noise, so it proves nothing and may wait.
inline constexpr real kNoise = 256;

/// Below this visibility, taking back noise would disturb the solution more than it helps.
inline constexpr real kFaint = real(2e-3);

inline real round_off_of(real size) { return kEps * std::abs(size) + kTiny; }

/// The change that round-off cannot explain, however long it piles up.
inline real jump_level(real noise) { return far_beyond_round_off() / kEps * noise; }

// ---- Rule 1: correct only a defect that is known ----

/// A defect is known if it is so many times the uncertainty of the physics.
inline constexpr real kCertainty = 8;

/// One that is so many times those of the last steps must be so many times surer.
inline constexpr real kSudden = 4;

/// Physics under this share of the defect counts as none, which covers an inexact solve.
inline constexpr real kZeroShare = real(1) / 16;

/// But no solve is so inexact that the slope leaves the level set at this cosine.
inline constexpr real kZeroCosine = real(1e-3);

/// The same share for the integrator's own slope, which may be that of the state before the last
/// move.
inline constexpr real kStaleShare = real(0.25);

/// While a quantity is held, its rate is measured in the first steps, then now and then, and where
/// the defect is so many times the largest up to the last measurement.
inline constexpr long kFirstSteps = 3;
inline constexpr long kRatePeriod = 32;
inline constexpr real kSurprise = 2;

/// A followed quantity is held again after so many rates of zero.
inline constexpr int kZeroRates = 9;

/// What costs an evaluation or a pass over the state, and changes slowly, is taken this often: the
/// rate's sensitivity to the state's error, and RFRKStep's physics.
inline constexpr long kProbePeriod = 8;

/// One measurement may be small by chance, so this share of the ones before it is kept.
inline constexpr real kFading = real(0.75);

/// From stages, physics is strong above this cosine between the step and the gradient. Its
/// quadrature's error can then be 40 times the table's own, for kRatePeriod steps to come.
inline constexpr real kStrongPhysics = real(0.05);

// ---- Rule 2: move only where the gradient is seen ----

/// At this visibility a move is 4 times the shortest, which is about the table's local error.
inline constexpr real kVisible = real(0.25);

/// A visibility that has changed faster than the solution turns is distrusted for a full turn.
inline constexpr real kFullTurn = real(6.283185307179586);

/// A MoveLimit remembers about so many steps. A harmless dip in the visibility seldom makes a move
/// so many times the usual one; a blind spot makes it 100 times or more.
inline constexpr real kStepsCompared = 32;

/// No move undoes more than this share of its step.
inline constexpr real kLongestMove = real(0.5);

/// Where the physics is unknown, a move must be one that an integrator can need. Euler's method is
/// off by half of h^2 |u''|, and a loose implicit solve by a little more.
inline constexpr real kLongestBend = real(0.75);

/// A move up to this share of its step is a mere nudge. The paper's is longer at a fresh shock.
inline constexpr real kNudge = real(0.005);

/// A step under this share of the one before, as at a stop time, tells nothing of the solution.
inline constexpr real kSliver = real(1) / 64;

// ---- Rule 3: judge a growing mode in the quantity's own curvature ----

/// An accurate step turns by far less than 60 degrees, except through a zero of the slope.
inline constexpr real kTurned = real(0.5);

/// A growing mode gains at least this share of the chord's square, and at most its reciprocal.
inline constexpr real kStrain = real(1e-3);

/// From stages no solver's error can pass for a gain, so a far slower growth shows.
inline constexpr real kStageStrain = real(1e-4);

/// What a step without strain takes off the count of strained ones.
inline constexpr real kRelief = real(0.25);

/// Left alone, a growing mode's defect rises by this factor in each step; a switch's does not.
inline constexpr real kGrowth = real(1.02);

/// The default limit on skipped steps in a row, and the least on strained ones.
inline constexpr int kSkipLimit = 10;

// ---- New starts ----

/// Where ARKODE hides a step's start, a step so many times rougher than the last ones is one.
inline constexpr real kBeyondDoubt = 1024;

// ---- Messages ----

/// The application's callbacks are checked in the first steps, and then this often.
inline constexpr long kCheckPeriod = 256;

/// A gradient is wrong if it misses the functional's differences by this share of its length.
inline constexpr real kGradientError = real(1e-4);

/// Past so many invariants, their dense system takes longer than most steps.
inline constexpr int kManyInvariants = 100;

/// A state of affairs is reported once it has lasted so many steps.
inline constexpr int kPatience = 20;

/// No integrator of order 2 or more needs such a share of an accurate step, time after time.
inline constexpr real kSizeable = real(0.02);

}  // namespace rfrk::detail
