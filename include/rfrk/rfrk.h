/** @file */
/**
 * @mainpage rfrk: relaxation-free Runge-Kutta for SUNDIALS ARKODE.
 *
 * Calls return 0 or one of ARKODE's positive flags on success, and a negative flag on failure:
 * ARKODE's own where one fits, else an RFRK_ flag. A failure also leaves a message; see
 * RFRKGetLastFailure(). Beside the flags in its own entry, any call may return:
 * - ARK_MEM_NULL for a NULL handle or integrator;
 * - ARK_ILL_INPUT for a handle of the wrong kind, a NULL that is not allowed, or a change made
 *   from a callback: only the post-processing function may change settings;
 * - ARK_MEM_FAIL or ARK_VECTOROP_ERR, as in ARKODE;
 * - ARK_UNRECOGNIZED_ERROR if a callback threw a C++ exception.
 *
 * With a distributed vector, every rank makes each collective call, in the same order and with the
 * same settings. A handle belongs to one thread at a time.
 *
 * - @ref hooks
 * - @ref correction
 * - @ref loop
 * - @ref stepper
 * - @ref inner
 * - @ref flags
 */
#ifndef RFRK_RFRK_H
#define RFRK_RFRK_H

#include <arkode/arkode.h>
#include <arkode/arkode_butcher.h>
#include <arkode/arkode_butcher_erk.h>
#include <arkode/arkode_mristep.h>
#include <rfrk/export.h>
#include <stdio.h>
#include <sundials/sundials_nvector.h>

#ifdef __cplusplus
extern "C" {
#endif

/**
 * @defgroup flags Flags and limits
 * @{
 */

/** Too many steps in a row had no correction; the step is probably past the stability limit. */
#define RFRK_NO_CORRECTION (-201)

/**
 * An inner product, functional, gradient, rate or projection failed, or gave the ranks different
 * values.
 */
#define RFRK_CALLBACK_FAIL (-202)

/** The application replaced the hook or its wrapper of the right-hand side. */
#define RFRK_HOOK_DISPLACED (-203)

/** The integrator's stages were not those of its table: a limiter, or an unknown order of calls. */
#define RFRK_BAD_STAGES (-204)

/** RFRK_MAX_HOOKS hooks are alive already. */
#define RFRK_TOO_MANY_HOOKS (-205)

/** This SUNDIALS lacks what the call needs, or is not the one that rfrk was built with. */
#define RFRK_UNSUPPORTED (-206)

/** The most stages that a table may have. */
#define RFRK_MAX_STAGES 64

/** The most hooks, of both kinds, that may be alive at once. */
#define RFRK_MAX_HOOKS 2048

/** @} */

/**
 * @defgroup correction The correction: what is conserved, and how
 * @{
 */

/** A correction. It comes from an attach call, RFRKCreate() or RFRKStepGetCorrection(). */
typedef struct RFRK_* RFRK;

/**
 * How a step is corrected.
 * - RFRK_RELAXATION_FREE changes the step's weights, or moves its end. It keeps t and the order.
 * - RFRK_RELAXATION scales the step and moves t, so only RFRKStep, running on its own, takes it.
 * - RFRK_IDT scales the step and keeps t, which costs one order. It needs the stages.
 * - RFRK_NONE leaves the steps as they are.
 * - RFRK_OBSERVE leaves them too, but measures the budget.
 */
typedef enum {
  RFRK_RELAXATION_FREE,
  RFRK_RELAXATION,
  RFRK_IDT,
  RFRK_NONE,
  RFRK_OBSERVE
} RFRKMethod;

/**
 * How vectors are worked on.
 * - RFRK_PATH_TUNED uses rfrk's own kernels where the vector and the inner product allow.
 * - RFRK_PATH_PORTABLE uses only N_Vector operations.
 */
typedef enum { RFRK_PATH_TUNED, RFRK_PATH_PORTABLE } RFRKVectorPath;

/**
 * Where the state may move.
 * - RFRK_ALONG_SLOPES: along the slopes or the last steps' increments. This keeps linear
 *   invariants.
 * - RFRK_ALONG_GRADIENTS: along the functionals' gradients. This holds any number of invariants
 *   with any table, but a linear one only if RFRKAddLinearInvariant() names it.
 */
typedef enum { RFRK_ALONG_SLOPES, RFRK_ALONG_GRADIENTS } RFRKDirections;

/**
 * Stores the inner product of x and y, summed over all ranks.
 * @param x A vector like the state.
 * @param y Another, or the same.
 * @param[out] result The product.
 * @param data The pointer that was given with the function.
 * @return 0 on success.
 */
typedef int (*RFRKDotProdFn)(N_Vector x, N_Vector y, sunrealtype* result, void* data);

/**
 * Replaces each number by its sum over all ranks. Every rank must get the same sums.
 * @param[in,out] numbers This rank's shares, and then the sums.
 * @param count How many there are.
 * @param data The pointer that was given with the function.
 * @return 0 on success. It must fail on all ranks or on none.
 */
typedef int (*RFRKSumFn)(sunrealtype* numbers, int count, void* data);

/**
 * A functional of the whole state, with the signature of ARKRelaxFn.
 * @param y The state.
 * @param[out] value The functional, summed over all ranks.
 * @param user_data The integrator's, unless another pointer was given.
 * @return 0 on success, a positive value if y is outside the domain, and a negative one to end the
 *   run.
 */
typedef int (*RFRKFunctionalFn)(N_Vector y, sunrealtype* value, void* user_data);

/**
 * A functional's gradient with respect to N_VDotProd, with the signature of ARKRelaxJacFn.
 * @param y The state.
 * @param[out] gradient The gradient, without any weights.
 * @param user_data The same as the functional's.
 * @return The same as the functional.
 */
typedef int (*RFRKGradientFn)(N_Vector y, N_Vector gradient, void* user_data);

/**
 * Stores how fast the problem itself changes the energy or entropy.
 * @param t The time.
 * @param y The state.
 * @param[out] rate The derivative by time, summed over all ranks.
 * @param user_data The integrator's, unless another pointer was given.
 * @return 0 on success.
 */
typedef int (*RFRKRateFn)(sunrealtype t, N_Vector y, sunrealtype* rate, void* user_data);

/**
 * Puts a state back on the application's own constraints. It may be called several times a step.
 * @param t The time.
 * @param[in,out] y The state, which may be a trial.
 * @param user_data The integrator's, unless another pointer was given.
 * @return The same as a functional.
 */
typedef int (*RFRKProjectionFn)(sunrealtype t, N_Vector y, void* user_data);

/**
 * Selects the method. RFRK_RELAXATION, RFRK_IDT and RFRK_NONE are there for comparison.
 * @param rf The handle.
 * @param method One of #RFRKMethod.
 * @default RFRK_RELAXATION_FREE.
 * @return 0, or ARK_ILL_INPUT if the method does not go with the handle or with its other
 *   settings.
 * @collective
 */
RFRK_EXPORT int RFRKSetMethod(RFRK rf, RFRKMethod method);

/**
 * Switches the safeguard, which redirects or leaves out a correction that would cost accuracy.
 * It applies to RFRKStep and the stage hook.
 * @param rf The handle.
 * @param enabled 0 gives the paper's formula in every step.
 * @default On.
 * @return 0.
 * @collective
 */
RFRK_EXPORT int RFRKSetSafeguard(RFRK rf, int enabled);

/**
 * Declares inequality constraints, so that no correction changes an entry's sign.
 * @param rf The handle.
 * @param enabled With 0 a hook goes by what ARKODE says, which from SUNDIALS 7.6 on is too little.
 * @default 0.
 * @return 0, or ARK_ILL_INPUT for RFRKStep, which has no constraints.
 * @collective
 */
RFRK_EXPORT int RFRKSetConstrained(RFRK rf, int enabled);

/**
 * Selects where the state may move.
 * @param rf The handle.
 * @param directions One of #RFRKDirections.
 * @default RFRK_ALONG_SLOPES.
 * @return 0, or ARK_ILL_INPUT if a gradient is missing, the method is RFRK_RELAXATION or RFRK_IDT,
 *   or the table has too few stages for the invariants.
 * @collective
 */
RFRK_EXPORT int RFRKSetDirections(RFRK rf, RFRKDirections directions);

/**
 * Sets the multipliers k, with which a corrected step has the weights b + epsilon k.
 * With RFRKStep, set the table first. The stage hook checks them in its next step.
 * @param rf The handle.
 * @param stages The table's number of stages. (0, NULL) restores the default.
 * @param k One for each stage, with sum(k) = 0 and sum(k c) != 0. They are copied.
 * @default The paper's for its tables; else +1 and -1 on two stages.
 * @return 0, or ARK_ILL_INPUT if they break those conditions, or the handle sees no stages.
 * @collective
 */
RFRK_EXPORT int RFRKSetMultipliers(RFRK rf, int stages, const sunrealtype* k);

/**
 * Gives the multipliers in use. The stage hook knows them once it has taken a step.
 * @param rf The handle.
 * @param[out] stages How many there are.
 * @param[out] k It needs room for RFRK_MAX_STAGES.
 * @return 0, or ARK_ILL_INPUT if the handle has seen no table.
 * @notcollective
 */
RFRK_EXPORT int RFRKGetMultipliers(RFRK rf, int* stages, sunrealtype* k);

/**
 * Replaces the energy's inner product by a function.
 * Of this call, RFRKSetWeights() and RFRKSetLocalDotProdFn(), the last one wins.
 * @param rf The handle.
 * @param dot The product. NULL restores the default.
 * @param data What it gets as its last argument.
 * @default The vector's own N_VDotProd.
 * @return 0.
 * @collective
 */
RFRK_EXPORT int RFRKSetDotProdFn(RFRK rf, RFRKDotProdFn dot, void* data);

/**
 * Replaces the energy's inner product by sum(w x y).
 * With an entropy or invariants, the weights are instead the unknowns' scales, 1 / size^2, in
 * which a correction is the shortest. Set them again after a resize.
 * @param rf The handle.
 * @param weights Positive entries, in a vector like the state. It is copied. NULL restores the
 *   default.
 * @default The vector's own N_VDotProd.
 * @return 0, or ARK_ILL_INPUT if a weight is not positive and finite, or the vector does not fit.
 * @collective
 */
RFRK_EXPORT int RFRKSetWeights(RFRK rf, N_Vector weights);

/**
 * Replaces the energy's inner product by one in two halves, so that a step takes one reduction.
 * @param rf The handle.
 * @param local Stores only this rank's share; it may exchange a halo. NULL restores the default.
 * @param sum Adds the shares up. NULL uses the vector's own reduction or communicator.
 * @param data What both get as their last argument.
 * @default The vector's own N_VDotProd.
 * @return 0, or ARK_ILL_INPUT if sum is NULL and the vector has nothing to sum with.
 * @collective
 */
RFRK_EXPORT int RFRKSetLocalDotProdFn(RFRK rf, RFRKDotProdFn local, RFRKSumFn sum, void* data);

/**
 * Says whether the problem conserves the energy or entropy.
 * @param rf The handle.
 * @param enabled 1 pins the value to that of the last start, reset or resize, whatever the problem
 *   does, and counts as a start. A hook notices a reset at the same time only if it changes the
 *   value by more than 4e-11 of it. 0 says that a change is expected, which ends the warning.
 * @default rfrk keeps the problem's own change, and may warn once that there is one.
 * @return 0, or ARK_ILL_INPUT: for 1 beside a rate or on an inner stepper; for 0 on a handle from
 *   RFRKCreate() that has neither RFRKSetRhsFn() nor RFRKSetRateFn().
 * @collective
 */
RFRK_EXPORT int RFRKSetConservative(RFRK rf, int enabled);

/**
 * Sets the values to hold, and pins them. They outlive resets, events and ReInit.
 * Name the quantities first: an entropy or a first invariant drops the targets, with a warning.
 * @param rf The handle.
 * @param count 1 for the energy or entropy, or the number of invariants. (0, NULL) restores the
 *   default.
 * @param values The targets, which are copied.
 * @default The values at each start.
 * @return 0, or ARK_ILL_INPUT for a wrong count, a value that is not finite, or beside a rate.
 * @collective
 */
RFRK_EXPORT int RFRKSetTargets(RFRK rf, int count, const sunrealtype* values);

/**
 * Gives the values that are held, with or without targets.
 * A hook that keeps no state knows them once it has taken a step.
 * @param rf The handle.
 * @param[out] count How many there are.
 * @param[out] values The values. With NULL the call gives only the count.
 * @return 0, ARK_ILL_INPUT if no value is held or known, or RFRK_CALLBACK_FAIL.
 * @collective
 */
RFRK_EXPORT int RFRKGetTargets(RFRK rf, int* count, sunrealtype* values);

/**
 * Moves an interpolated output of the last step onto the held values.
 * The trajectory does not change. While a measured rate is being followed, y stays as it is. Do
 * not Reset the integrator to a root that was moved: it may lie before the root again.
 * @param rf The handle.
 * @param t The output's time.
 * @param[in,out] y The output.
 * @return 0; ARK_BAD_T if t is outside the last step; RFRK_NO_CORRECTION if y is too far off;
 *   RFRK_CALLBACK_FAIL; or ARK_ILL_INPUT if no value is held: with a given rate, or from stages
 *   without pinning.
 * @collective
 */
RFRK_EXPORT int RFRKCorrectOutput(RFRK rf, sunrealtype t, N_Vector y);

/**
 * Has the energy or entropy follow a given rate. For the step hook and RFRKCreate().
 * @param rf The handle.
 * @param rate It is called once or twice a step, and checked against the slope where there is one.
 *   NULL removes it.
 * @default The rate is measured.
 * @return 0, or ARK_ILL_INPUT for RFRKStep or the stage hook, or beside invariants or targets.
 * @collective
 */
RFRK_EXPORT int RFRKSetRateFn(RFRK rf, RFRKRateFn rate);

/**
 * Gives the right-hand side with which rfrk measures the problem's own rate.
 * It is needed where ARKODE cannot be asked: after RFRKCreate(), for SPRKStep, and before SUNDIALS
 * 7.2.
 * @param rf The handle.
 * @param f The whole of y', with all its parts and after any solve with a mass matrix. NULL
 *   removes it.
 * @default ARKODE's, from SUNDIALS 7.2 on.
 * @return 0, or ARK_ILL_INPUT for RFRKStep or the stage hook.
 * @collective
 */
RFRK_EXPORT int RFRKSetRhsFn(RFRK rf, ARKRhsFn f);

/**
 * Declares N_VDotProd(w, y) constant, so that a correction along the gradients keeps it too.
 * @param rf The handle.
 * @param w A vector like the state. It is copied; add it again after a resize.
 * @default None.
 * @return 0, or ARK_ILL_INPUT if w is zero, not finite or of another type, or lacks N_VDotProd.
 * @collective
 */
RFRK_EXPORT int RFRKAddLinearInvariant(RFRK rf, N_Vector w);

/**
 * Sets how many steps in a row may go without a correction before the run fails.
 * @param rf The handle.
 * @param in_a_row The limit. 0 makes the first such step fatal.
 * @default 10. Unless this is called, an adaptive run that dissipation holds at the stability
 *   limit gets a second warning instead, and goes on.
 * @return 0, or ARK_ILL_INPUT for a negative limit.
 * @collective
 */
RFRK_EXPORT int RFRKSetMaxSkippedSteps(RFRK rf, int in_a_row);

/**
 * Puts a functional in the energy's place. It is conserved or dissipated as the problem dictates.
 * @param rf The handle.
 * @param eta The functional. Two NULLs go back to the energy.
 * @param gradient Its gradient. With NULL, rfrk takes differences of the values.
 * @default The energy.
 * @return 0, or ARK_ILL_INPUT beside invariants, under RFRK_RELAXATION or RFRK_IDT, or if the
 *   vector lacks an operation.
 * @collective
 */
RFRK_EXPORT int RFRKSetEntropyFn(RFRK rf, RFRKFunctionalFn eta, RFRKGradientFn gradient);

/**
 * Adds a functional to those that are held constant in the energy's place.
 * Along the slopes, m of them need a table that uses more than m stages. With RFRKStep, set the
 * table or the directions first.
 * @param rf The handle.
 * @param g The functional.
 * @param gradient Its gradient. With NULL, rfrk takes differences of the values.
 * @default None.
 * @return 0, or ARK_ILL_INPUT with too few stages, after RFRKSetEntropyFn(), beside a rate, on an
 *   inner stepper, under RFRK_RELAXATION or RFRK_IDT, or if the vector lacks an operation.
 * @collective
 */
RFRK_EXPORT int RFRKAddInvariant(RFRK rf, RFRKFunctionalFn g, RFRKGradientFn gradient);

/**
 * RFRKAddInvariant(), for callbacks that serve many invariants.
 * @param rf The handle.
 * @param g The functional.
 * @param gradient Its gradient, or NULL.
 * @param data What both get in place of user_data.
 * @default None.
 * @return The same as RFRKAddInvariant().
 * @collective
 */
RFRK_EXPORT int RFRKAddInvariantWithData(RFRK rf, RFRKFunctionalFn g, RFRKGradientFn gradient,
                                         void* data);

/**
 * Adds a functional that the problem may change. It mixes with invariants and other entropies.
 * @param rf The handle.
 * @param eta The functional.
 * @param gradient Its gradient, or NULL.
 * @param data What both get in place of user_data.
 * @default None.
 * @return 0, or ARK_ILL_INPUT with too few stages, beside a rate, under RFRK_RELAXATION or
 *   RFRK_IDT, or if the vector lacks an operation.
 * @collective
 */
RFRK_EXPORT int RFRKAddEntropy(RFRK rf, RFRKFunctionalFn eta, RFRKGradientFn gradient, void* data);

/**
 * Ends each step and each corrected output with a projection of the application's.
 * The functionals are held on the projected state. Without any, the projection is all that is
 * done.
 * @param rf The handle.
 * @param project The projection. NULL removes it.
 * @default None.
 * @return 0, or ARK_ILL_INPUT under RFRK_RELAXATION or RFRK_IDT, or if the vector lacks an
 *   operation.
 * @collective
 */
RFRK_EXPORT int RFRKSetProjectionFn(RFRK rf, RFRKProjectionFn project);

/**
 * Selects how vectors are worked on.
 * @param rf The handle.
 * @param path One of #RFRKVectorPath.
 * @default RFRK_PATH_TUNED.
 * @return 0, or ARK_ILL_INPUT for another value.
 * @collective
 */
RFRK_EXPORT int RFRKSetVectorPath(RFRK rf, RFRKVectorPath path);

/**
 * Tells which path is in use.
 * @param rf The handle.
 * @param[out] path RFRK_PATH_TUNED only if the vector and the inner product allow it.
 * @return 0.
 * @notcollective
 */
RFRK_EXPORT int RFRKGetVectorPath(RFRK rf, RFRKVectorPath* path);

/**
 * Hands the callbacks other pointers than user_data. For language bindings and RFRKCreate().
 * @param rf The handle.
 * @param rhs_data For the right-hand side. NULL keeps user_data.
 * @param callback_data For the functionals, the rate, the projection and the post-processing
 *   function. NULL keeps user_data.
 * @default Both NULL.
 * @return 0.
 * @collective
 */
RFRK_EXPORT int RFRKSetCallbackData(RFRK rf, void* rhs_data, void* callback_data);

/**
 * Applies pairs such as "rfrk.method observe" in their order, as ARKodeSetOptions does.
 * A key is a setter's name in snake case. Arguments without the prefix are skipped, and an unknown
 * key gets a warning.
 * @param rf The handle.
 * @param id The prefix of the keys. NULL means "rfrk".
 * @param file_name It must be NULL or empty.
 * @param argc The number of arguments.
 * @param argv The arguments, which are read from argv[1] on.
 * @default Each setter's own.
 * @return 0, ARK_ILL_INPUT for a missing or bad value, or the setter's flag.
 * @collective
 */
RFRK_EXPORT int RFRKSetOptions(RFRK rf, const char* id, const char* file_name, int argc,
                               char* argv[]);

/**
 * Selects where errors and warnings are printed.
 * @param rf The handle.
 * @param file An open file. NULL prints nothing.
 * @default stderr, from SUNDIALS 7 on by way of the context's logger.
 * @return 0.
 * @notcollective
 */
RFRK_EXPORT int RFRKSetErrFile(RFRK rf, FILE* file);

/**
 * Gives the size of the last step's correction.
 * @param rf The handle.
 * @param[out] epsilon The paper's epsilon. Under RFRK_RELAXATION and RFRK_IDT it is gamma - 1.
 *   With invariants, or if the safeguard redirected the step, it is the largest change of a
 *   weight. From step ends or along the gradients it is the correction's length over the step's.
 * @return 0.
 * @notcollective
 */
RFRK_EXPORT int RFRKGetLastEpsilon(RFRK rf, sunrealtype* epsilon);

/**
 * Counts the steps that needed a correction and had none.
 * @param rf The handle.
 * @param[out] count Their number since the start or the last ReInit.
 * @return 0.
 * @notcollective
 */
RFRK_EXPORT int RFRKGetNumSkippedSteps(RFRK rf, long* count);

/**
 * Counts the steps in which the usual correction would have cost accuracy.
 * @param rf The handle.
 * @param[out] redirected Those that the safeguard corrected in another direction. It may be NULL.
 * @param[out] left_alone Those whose error could not be told from the problem's own change. It may
 *   be NULL.
 * @return 0.
 * @notcollective
 */
RFRK_EXPORT int RFRKGetNumGuardedSteps(RFRK rf, long* redirected, long* left_alone);

/**
 * Splits a quantity's change since the attach or the last ReInit into its causes.
 * physics + defect - removed is the change of the value, but for the application's own changes.
 * Any output may be NULL.
 * @param rf The handle.
 * @param index 0 for the energy; functionals count from 0 in the order in which they were added.
 * @param[out] physics What the problem itself added.
 * @param[out] defect What the integrator added.
 * @param[out] removed How much of that rfrk took back.
 * @return 0; ARK_WARNING if the physics cannot be measured, and then it and the defect are NaN; or
 *   ARK_ILL_INPUT for a bad index.
 * @par Collective
 * On RFRKStep. With another handle, one rank may call it alone.
 */
RFRK_EXPORT int RFRKGetBudget(RFRK rf, int index, sunrealtype* physics, sunrealtype* defect,
                              sunrealtype* removed);

/**
 * Writes one line of CSV for each accepted step.
 * @param rf The handle.
 * @param file An open file, to which rank 0 writes. NULL ends the trace.
 * @default No trace.
 * @return 0.
 * @collective
 */
RFRK_EXPORT int RFRKSetTraceFile(RFRK rf, FILE* file);

/**
 * Gives the latest failure of this handle, or of the hook or stepper that it belongs to.
 * @param rf The handle.
 * @param[out] flag Its flag, or 0 if there was none. It may be NULL.
 * @param[out] message Its message, or "", which lives until the next failure. It may be NULL.
 * @return 0.
 * @notcollective
 */
RFRK_EXPORT int RFRKGetLastFailure(RFRK rf, int* flag, const char** message);

/**
 * Gives the message of the calling thread's latest failure, also of a call that had no valid
 * handle.
 * @return The message, or "". It lives until that thread's next failure.
 * @notcollective
 */
RFRK_EXPORT const char* RFRKGetLastMessage(void);

/**
 * Prints the correction's statistics and budget.
 * Since it does not communicate, RFRKStep's budget may lag by up to 7 steps on several ranks.
 * @param rf The handle.
 * @param out An open file.
 * @param format SUN_OUTPUTFORMAT_TABLE, or SUN_OUTPUTFORMAT_CSV for one line of name,value pairs.
 * @return 0, or ARK_ILL_INPUT for another format or a file that cannot be written.
 * @notcollective
 */
RFRK_EXPORT int RFRKPrintAllStats(RFRK rf, FILE* out, SUNOutputFormat format);

/**
 * Loads a Butcher table by its name.
 * @param name "RFRK_SSP_2_2", "RFRK_SSP_3_3", "RFRK_RK_4_4", "RFRK_BS_8_5", "RFRK_SSP_10_4", or
 *   the name of one of ARKODE's explicit tables.
 * @return The table, to be freed with ARKodeButcherTable_Free, or NULL for an unknown name.
 * @notcollective
 */
RFRK_EXPORT ARKodeButcherTable RFRKLoadTable(const char* name);

/** @} */

/**
 * @defgroup hooks The hooks, for an application that keeps its ARKODE integrator
 * Either hook leaves the integrator's settings as they are, but takes the place of its step
 * post-processing function. From SUNDIALS 7.7 on the step hook takes that of ARKodeSetPostStepFn
 * instead, and the stage hook both.
 * @{
 */

/**
 * Attaches the step hook to any ARKODE integrator; of nested ones, take the outermost.
 * It measures the problem's own change of the energy, and after each step takes back the
 * integrator's. Before SUNDIALS 7.2 and for SPRKStep, a problem that is not conservative needs
 * RFRKSetRhsFn().
 * @param arkode_mem The integrator.
 * @param t0 The time at which it stands.
 * @param y0 Its state there. It may be NULL.
 * @param[out] rf The new handle, to be freed with RFRKFree(), or NULL after a failure.
 * @return 0, RFRK_TOO_MANY_HOOKS, RFRK_UNSUPPORTED, or the flag of an ARKODE call that failed.
 * @collective
 */
RFRK_EXPORT int RFRKAttach(void* arkode_mem, sunrealtype t0, N_Vector y0, RFRK* rf);

/**
 * Has the step hook reset an inner integrator to each corrected state.
 * A fixed-step MRIStep needs this for its fast integrator, and ForcingStep for its second. Each
 * call adds one.
 * @param rf The handle.
 * @param inner_mem An ARKODE integrator or an RFRKStep. NULL says that none keeps a copy of the
 *   state.
 * @default None; the hook warns where one is needed.
 * @return 0, or ARK_ILL_INPUT if rf is no step hook, or inner_mem is the hooked integrator or
 *   serves another hook.
 * @collective
 */
RFRK_EXPORT int RFRKSetInnerIntegrator(RFRK rf, void* inner_mem);

/**
 * Attaches the stage hook, which applies the paper's formula to the table's stages, to an ERKStep.
 * It starts the integrator anew, as ERKStepReInit does.
 * @param arkode_mem The ERKStep.
 * @param f Its right-hand side.
 * @param t0 The time to start from.
 * @param y0 The state to start from.
 * @param[out] rf The new handle, to be freed with RFRKFree(), or NULL after a failure.
 * @return The same as RFRKAttach(), or ARK_ILL_INPUT for another module.
 * @collective
 */
RFRK_EXPORT int RFRKAttachERKStep(void* arkode_mem, ARKRhsFn f, sunrealtype t0, N_Vector y0,
                                  RFRK* rf);

/**
 * Attaches the stage hook to an ARKStep, and starts that anew.
 * @param arkode_mem An ARKStep without an implicit part or a mass matrix.
 * @param fe Its explicit right-hand side.
 * @param t0 The time to start from.
 * @param y0 The state to start from.
 * @param[out] rf The new handle, to be freed with RFRKFree(), or NULL after a failure.
 * @return The same as RFRKAttach(), or ARK_ILL_INPUT for any other integrator.
 * @collective
 */
RFRK_EXPORT int RFRKAttachARKStep(void* arkode_mem, ARKRhsFn fe, sunrealtype t0, N_Vector y0,
                                  RFRK* rf);

/**
 * RFRKAttach() and RFRKSetInnerIntegrator() in one, for an MRIStep with an RFRKStep inside.
 * The RFRKStep's inner product serves unless the hook is given one of its own.
 * @param arkode_mem An MRIStep whose slow part is explicit.
 * @param fs That slow part.
 * @param rfrkstep_mem The RFRKStep behind its inner stepper.
 * @param t0 The time to start from.
 * @param y0 The state to start from.
 * @param[out] rf The new handle, to be freed with RFRKFree(), or NULL after a failure.
 * @return The same as RFRKAttach(), or ARK_ILL_INPUT for any other integrator, or if y0 does not
 *   fit the RFRKStep.
 * @collective
 */
RFRK_EXPORT int RFRKAttachMRIStep(void* arkode_mem, ARKRhsFn fs, void* rfrkstep_mem, sunrealtype t0,
                                  N_Vector y0, RFRK* rf);

/**
 * Starts anew, and clears the statistics and the budget.
 * For a hook that was given a right-hand side, call this in place of ERKStepReInit, ARKStepReInit
 * or MRIStepReInit. After RFRKAttach() it resets the integrator and its inner ones.
 * @param rf The handle.
 * @param f The right-hand side. It must be NULL after RFRKAttach() or RFRKCreate().
 * @param t0 The time to start from.
 * @param y0 The state to start from.
 * @return 0, ARK_ILL_INPUT for a wrong f or an RFRKStep's handle, or the flag of an ARKODE call
 *   that failed.
 * @collective
 */
RFRK_EXPORT int RFRKReInit(RFRK rf, ARKRhsFn f, sunrealtype t0, N_Vector y0);

/**
 * Sets the application's step function. ARKODE's SetPostprocessStepFn or SetPostStepFn would
 * remove the hook.
 * @param rf The handle.
 * @param fn It runs after the correction of each accepted step. NULL removes it.
 * @default None.
 * @return 0.
 * @collective
 */
RFRK_EXPORT int RFRKSetPostprocessStepFn(RFRK rf, ARKPostProcessFn fn);

/**
 * Calls the integrator's own Evolve, and then RFRKCorrectOutput() if values are held. It is
 * optional.
 * A root is not moved, but a Reset to it keeps each held value that the event has not changed.
 * @param rf The handle.
 * @param tout The time to reach.
 * @param[out] yout The state.
 * @param[out] tret The time that belongs to yout, also after a failure of the hook, where ARKODE
 *   gives the end of the failed step.
 * @param itask ARK_NORMAL or ARK_ONE_STEP.
 * @return ARKODE's flag; or the hook's, such as RFRK_NO_CORRECTION, RFRK_CALLBACK_FAIL,
 *   RFRK_HOOK_DISPLACED or RFRK_BAD_STAGES, where ARKODE would only say that a step function
 *   failed.
 * @collective
 */
RFRK_EXPORT int RFRKEvolve(RFRK rf, sunrealtype tout, N_Vector yout, sunrealtype* tret, int itask);

/**
 * Frees a handle after the last Evolve or GetDky, before or after its integrator.
 * @param[in,out] rf It is set to NULL. A handle from RFRKStepGetCorrection() is not freed.
 * @collective
 */
RFRK_EXPORT void RFRKFree(RFRK* rf);

/** @} */

/**
 * @defgroup loop A time loop of your own, or a framework's post-step callback
 * @{
 */

/**
 * Makes a correction that the caller applies after each step.
 * Its callbacks get the pointer of RFRKSetCallbackData(). Without RFRKSetRhsFn() or
 * RFRKSetRateFn() it cancels a weak real loss too. After changing the state or its size, call
 * RFRKReInit().
 * @param t0 The time to start from.
 * @param y0 The state to start from.
 * @param[out] rf The new handle, to be freed with RFRKFree(), or NULL after a failure.
 * @return 0, RFRK_UNSUPPORTED, or ARK_ILL_INPUT for a bad t0 or y0.
 * @collective
 */
RFRK_EXPORT int RFRKCreate(sunrealtype t0, N_Vector y0, RFRK* rf);

/**
 * Corrects the state after a step.
 * After a failure the step does not count, and may be taken again from the last good state.
 * @param rf The handle.
 * @param t The time at which the step ended.
 * @param[in,out] y The state there.
 * @return 0, RFRK_NO_CORRECTION, RFRK_CALLBACK_FAIL, ARK_RHSFUNC_FAIL, ARK_POSTPROCESS_STEP_FAIL,
 *   or ARK_ILL_INPUT if t has not advanced or y has another size.
 * @collective
 */
RFRK_EXPORT int RFRKCorrectStep(RFRK rf, sunrealtype t, N_Vector y);

/** @} */

/**
 * @defgroup stepper RFRKStep, a fixed-step integrator with ERKStep's calls
 * @{
 */

/**
 * Makes an RFRKStep. Its table is RK(4,4) until another is set.
 * @param f The right-hand side.
 * @param t0 The time to start from.
 * @param y0 The state to start from, which is copied.
 * @param ctx The SUNDIALS context.
 * @return The stepper, to be freed with RFRKStepFree(); or NULL, and RFRKGetLastMessage() says
 *   why.
 * @collective
 */
RFRK_EXPORT void* RFRKStepCreate(ARKRhsFn f, sunrealtype t0, N_Vector y0, SUNContext ctx);

/**
 * Starts again, and clears the counters and the stop time.
 * @param mem The stepper.
 * @param f The right-hand side.
 * @param t0 The time to start from.
 * @param y0 The state to start from.
 * @return 0, or ARK_ILL_INPUT if y0 has another length or type.
 * @collective
 */
RFRK_EXPORT int RFRKStepReInit(void* mem, ARKRhsFn f, sunrealtype t0, N_Vector y0);

/**
 * Starts again, and clears the stop time. The counters stay.
 * @param mem The stepper.
 * @param tR The time to start from.
 * @param yR The state to start from.
 * @return 0, or ARK_ILL_INPUT if yR has another length or type.
 * @collective
 */
RFRK_EXPORT int RFRKStepReset(void* mem, sunrealtype tR, N_Vector yR);

/**
 * Starts again from a state of another size. The counters and the stop time stay.
 * @param mem The stepper.
 * @param y0 The state to start from, which is cloned.
 * @param hscale Ignored, as in a fixed-step ERKStep.
 * @param t0 The time to start from.
 * @param resize Never called.
 * @param resize_data Ignored.
 * @return 0, or ARK_ILL_INPUT for a bad t0 or y0.
 * @collective
 */
RFRK_EXPORT int RFRKStepResize(void* mem, N_Vector y0, sunrealtype hscale, sunrealtype t0,
                               ARKVecResizeFn resize, void* resize_data);

/**
 * Takes steps.
 * A tout between two steps is reached by an extra, shorter step that leaves the trajectory alone.
 * After a failure, yout and tret hold the last good state and its time, and the run can go on from
 * there.
 * @param mem The stepper.
 * @param tout The time to reach.
 * @param[out] yout The state.
 * @param[out] tret Its time.
 * @param itask ARK_NORMAL advances to tout; ARK_ONE_STEP takes one step.
 * @return 0 or ARK_TSTOP_RETURN; ARK_TOO_MUCH_WORK, ARK_RHSFUNC_FAIL, ARK_POSTPROCESS_STEP_FAIL,
 *   RFRK_NO_CORRECTION or RFRK_CALLBACK_FAIL; or ARK_ILL_INPUT without a step size or for a tout
 *   that lies behind.
 * @collective
 */
RFRK_EXPORT int RFRKStepEvolve(void* mem, sunrealtype tout, N_Vector yout, sunrealtype* tret,
                               int itask);

/**
 * Frees a stepper and its correction.
 * @param[in,out] mem It is set to NULL.
 * @collective
 */
RFRK_EXPORT void RFRKStepFree(void** mem);

/**
 * Sets the step size. Step n ends at t + n h, t being the time of the state at this call.
 * @param mem The stepper.
 * @param h The step size. It may be negative.
 * @default None: the call is required.
 * @return 0, or ARK_ILL_INPUT if h is zero or not finite.
 * @collective
 */
RFRK_EXPORT int RFRKStepSetFixedStep(void* mem, sunrealtype h);

/**
 * Sets the pointer that the callbacks get.
 * @param mem The stepper.
 * @param user_data The pointer.
 * @default NULL.
 * @return 0.
 * @notcollective
 */
RFRK_EXPORT int RFRKStepSetUserData(void* mem, void* user_data);

/**
 * Has a shorter step end at a given time, where RFRKStepEvolve() returns ARK_TSTOP_RETURN.
 * @param mem The stepper.
 * @param tstop The time.
 * @default None.
 * @return 0, or ARK_ILL_INPUT for a NaN.
 * @collective
 */
RFRK_EXPORT int RFRKStepSetStopTime(void* mem, sunrealtype tstop);

/**
 * Limits the steps of one call of RFRKStepEvolve().
 * @param mem The stepper.
 * @param mxsteps The limit. Zero or less means none.
 * @default No limit.
 * @return 0.
 * @collective
 */
RFRK_EXPORT int RFRKStepSetMaxNumSteps(void* mem, long mxsteps);

/**
 * Selects a table by its order.
 * @param mem The stepper.
 * @param order 2 to 5 select SSP(2,2), SSP(3,3), RK(4,4) and BS(8,5); higher ones ARKODE's Verner
 *   and Fehlberg tables. Zero or less restores the default.
 * @default 4.
 * @return 0, or ARK_ILL_INPUT if there is no table of that order, or it does not fit the other
 *   settings.
 * @collective
 */
RFRK_EXPORT int RFRKStepSetOrder(void* mem, int order);

/**
 * Sets the Butcher table.
 * @param mem The stepper.
 * @param table The table, which is copied.
 * @default RK(4,4).
 * @return 0; ARK_INVALID_TABLE if it is implicit, inconsistent, of first order or over
 *   RFRK_MAX_STAGES long; or ARK_ILL_INPUT if it does not fit the other settings.
 * @collective
 */
RFRK_EXPORT int RFRKStepSetTable(void* mem, ARKodeButcherTable table);

/**
 * Selects one of ARKODE's explicit tables.
 * @param mem The stepper.
 * @param id Its number.
 * @default RK(4,4).
 * @return The same as RFRKStepSetTable(), or ARK_ILL_INPUT for an unknown number.
 * @collective
 */
RFRK_EXPORT int RFRKStepSetTableNum(void* mem, ARKODE_ERKTableID id);

/**
 * Selects a table by its name.
 * @param mem The stepper.
 * @param name A name that RFRKLoadTable() knows.
 * @default "RFRK_RK_4_4".
 * @return The same as RFRKStepSetTable(), or ARK_ILL_INPUT for an unknown name.
 * @collective
 */
RFRK_EXPORT int RFRKStepSetTableName(void* mem, const char* name);

/**
 * Sets the application's step function.
 * @param mem The stepper.
 * @param fn It runs after the correction of each step, but not for an output between steps. NULL
 *   removes it.
 * @default None.
 * @return 0.
 * @collective
 */
RFRK_EXPORT int RFRKStepSetPostprocessStepFn(void* mem, ARKPostProcessFn fn);

/**
 * Counts the steps.
 * @param mem The stepper.
 * @param[out] nsteps Their number, without the extra steps to outputs.
 * @return 0.
 * @notcollective
 */
RFRK_EXPORT int RFRKStepGetNumSteps(void* mem, long* nsteps);

/**
 * Counts the calls of the right-hand side.
 * @param mem The stepper.
 * @param[out] nfevals Their number, with those of the extra steps to outputs.
 * @return 0.
 * @notcollective
 */
RFRK_EXPORT int RFRKStepGetNumRhsEvals(void* mem, long* nfevals);

/**
 * Gives the time at which the stepper stands.
 * @param mem The stepper.
 * @param[out] tcur The end of the last step, which may lie before the last output.
 * @return 0.
 * @notcollective
 */
RFRK_EXPORT int RFRKStepGetCurrentTime(void* mem, sunrealtype* tcur);

/**
 * Gives the size of the last step.
 * @param mem The stepper.
 * @param[out] hlast The size, or 0 before the first step.
 * @return 0.
 * @notcollective
 */
RFRK_EXPORT int RFRKStepGetLastStep(void* mem, sunrealtype* hlast);

/**
 * Prints the stepper's statistics and the correction's.
 * @param mem The stepper.
 * @param out An open file.
 * @param format SUN_OUTPUTFORMAT_TABLE or SUN_OUTPUTFORMAT_CSV.
 * @return The same as RFRKPrintAllStats().
 * @notcollective
 */
RFRK_EXPORT int RFRKStepPrintAllStats(void* mem, FILE* out, SUNOutputFormat format);

/**
 * Gives a flag's name.
 * @param flag An ARK_ or RFRK_ flag.
 * @return The name, to be freed with free().
 * @notcollective
 */
RFRK_EXPORT char* RFRKStepGetReturnFlagName(long flag);

/**
 * Lends the stepper's correction, for the calls that take an #RFRK.
 * @param mem The stepper.
 * @param[out] rf The handle. It is freed with the stepper.
 * @return 0.
 * @notcollective
 */
RFRK_EXPORT int RFRKStepGetCorrection(void* mem, RFRK* rf);

/** @} */

/**
 * @defgroup inner RFRKStep inside another SUNDIALS integrator
 * @{
 */

/**
 * Makes the stepper the fast integrator of an MRIStep.
 * Each interval is covered in equal steps no longer than the fixed step. mem must outlive its use
 * there.
 * @param mem The stepper.
 * @param[out] stepper The inner stepper, to be freed with MRIStepInnerStepper_Free.
 * @return 0, ARK_INNERSTEP_ATTACH_ERR, or ARK_ILL_INPUT with pinning, invariants or
 *   RFRK_RELAXATION.
 * @collective
 */
RFRK_EXPORT int RFRKStepCreateMRIStepInnerStepper(void* mem, MRIStepInnerStepper* stepper);

struct SUNStepper_;

/**
 * Makes the stepper a part of a SplittingStep or ForcingStep, which it serves as it does an
 * MRIStep.
 * @param mem The stepper.
 * @param[out] stepper A SUNStepper, to be freed with SUNStepper_Destroy.
 * @return 0, RFRK_UNSUPPORTED before SUNDIALS 7.2, or ARK_ILL_INPUT with RFRK_RELAXATION.
 * @collective
 */
RFRK_EXPORT int RFRKStepCreateSUNStepper(void* mem, struct SUNStepper_** stepper);

/** @} */

#ifdef __cplusplus
}
#endif

#endif
