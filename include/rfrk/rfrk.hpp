// rfrk for C++17: move-only owners of the C handles, which take lambdas and throw. Each member
// does what the call of the same name in rfrk.h does.
//
// A callback returns nothing, or an int as in C. An exception that it throws is held while the C
// frames return, and comes out of evolve(), correct_step() or correct_output() as it was thrown.
#ifndef RFRK_RFRK_HPP
#define RFRK_RFRK_HPP

#include <rfrk/rfrk.h>

#include <rfrk/cpp/corrector.hpp>
#include <rfrk/cpp/hook.hpp>
#include <rfrk/cpp/stepper.hpp>

#endif
