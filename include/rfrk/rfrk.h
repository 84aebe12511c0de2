/* rfrk: relaxation-free Runge-Kutta for SUNDIALS ARKODE.
 *
 * Functions return 0 or one of ARKODE's non-negative flags on success, and a negative flag on
 * failure: ARKODE's own where one fits, else an RFRK_ flag. A failure also leaves a message; see
 * RFRKGetLastFailure. With a distributed vector, every rank makes the same calls. A handle
 * belongs to one thread at a time. Of the callbacks, only the post-processing function may change
 * its settings. */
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

/* Too many steps in a row had no correction; the step is probably past the stability limit. */
#define RFRK_NO_CORRECTION (-201)
/* An inner product, entropy, invariant, gradient or rate callback failed. */
#define RFRK_CALLBACK_FAIL (-202)
/* The application replaced the hook or its wrapper of the right-hand side. */
#define RFRK_HOOK_DISPLACED (-203)
/* The integrator's stages were not those of its table: a limiter, or an unknown order of calls. */
#define RFRK_BAD_STAGES (-204)
/* RFRK_MAX_HOOKS hooks are alive already. */
#define RFRK_TOO_MANY_HOOKS (-205)
/* This SUNDIALS lacks what the call needs, or is not the one that rfrk was built with. */
#define RFRK_UNSUPPORTED (-206)

#define RFRK_MAX_STAGES 64
#define RFRK_MAX_HOOKS 2048

/* ---- The correction: what is conserved, and how ---------------------------------------------- */

typedef struct RFRK_* RFRK;

typedef enum {
  RFRK_RELAXATION_FREE,
  RFRK_RELAXATION,
  RFRK_IDT,
  RFRK_NONE,
  RFRK_OBSERVE
} RFRKMethod;
typedef enum { RFRK_PATH_TUNED, RFRK_PATH_PORTABLE } RFRKVectorPath;
typedef enum { RFRK_ALONG_SLOPES, RFRK_ALONG_GRADIENTS } RFRKDirections;

/* Stores the inner product of x and y, summed over all ranks. Returns 0 on success. */
typedef int (*RFRKDotProdFn)(N_Vector x, N_Vector y, sunrealtype* result, void* data);

/* Replaces each of `count` numbers by its sum over all ranks. Returns 0 on success. */
typedef int (*RFRKSumFn)(sunrealtype* numbers, int count, void* data);

/* A functional of the whole state, and its gradient with respect to N_VDotProd. Both return 0 on
 * success, a positive value if y is outside the functional's domain, and a negative one to end
 * the run. These are the signatures of ARKRelaxFn and ARKRelaxJacFn. A gradient may be NULL; rfrk
 * then takes differences of the values. */
typedef int (*RFRKFunctionalFn)(N_Vector y, sunrealtype* value, void* user_data);
typedef int (*RFRKGradientFn)(N_Vector y, N_Vector gradient, void* user_data);

/* Stores how fast the problem itself changes the energy or entropy at (t, y), summed over all
 * ranks. Returns 0 on success. */
typedef int (*RFRKRateFn)(sunrealtype t, N_Vector y, sunrealtype* rate, void* user_data);

/* Puts y back on the application's own constraints, in place. It may be called several times a
 * step, and returns as a functional does. */
typedef int (*RFRKProjectionFn)(sunrealtype t, N_Vector y, void* user_data);

/* Selects the method. The default is RFRK_RELAXATION_FREE. RFRK_OBSERVE measures the budget and
 * changes no state; the others are for comparison. RFRK_RELAXATION moves t, so only RFRKStep,
 * running on its own, takes it. */
RFRK_EXPORT int RFRKSetMethod(RFRK rf, RFRKMethod method);

/* From stages, the safeguard redirects or leaves out a move that would cost accuracy. It is on by
 * default; 0 gives the paper's formula in every step. From step ends there is no such formula. */
RFRK_EXPORT int RFRKSetSafeguard(RFRK rf, int enabled);

/* Declares inequality constraints, so that no move changes an entry's sign. With 0, the default, a
 * hook goes by what ARKODE says, which from SUNDIALS 7.6 on is too little. Not for RFRKStep. */
RFRK_EXPORT int RFRKSetConstrained(RFRK rf, int enabled);

/* Where the state may move. Along the slopes or increments, the default, linear invariants are
 * kept. Along the gradients any number of invariants can be held with any table, but a linear one
 * only if RFRKAddLinearInvariant names it. */
RFRK_EXPORT int RFRKSetDirections(RFRK rf, RFRKDirections directions);

/* Copies the multipliers k, one for each stage, with sum(k) = 0 and sum(k c) != 0. (0, NULL)
 * restores the default. With RFRKStep, set the table first; a hook checks them in its next step. */
RFRK_EXPORT int RFRKSetMultipliers(RFRK rf, int stages, const sunrealtype* k);

/* The multipliers in use; k needs room for RFRK_MAX_STAGES. A hook knows them once it has taken a
 * step. */
RFRK_EXPORT int RFRKGetMultipliers(RFRK rf, int* stages, sunrealtype* k);

/* Each of these two replaces the inner product; NULL restores the vector's own N_VDotProd. The
 * weights, in sum(w x y), must be positive and are copied; set them again after a resize. With
 * an entropy or invariants they are the scales, 1 / size^2, in which a move is the shortest. */
RFRK_EXPORT int RFRKSetDotProdFn(RFRK rf, RFRKDotProdFn dot, void* data);
RFRK_EXPORT int RFRKSetWeights(RFRK rf, N_Vector weights);

/* Replaces the inner product too, by one in two halves, so that a step takes one reduction. `local`
 * stores only this rank's share; it may exchange a halo. A NULL `sum` uses the vector's own
 * reduction or communicator. Both get `data`. A NULL `local` restores N_VDotProd. */
RFRK_EXPORT int RFRKSetLocalDotProdFn(RFRK rf, RFRKDotProdFn local, RFRKSumFn sum, void* data);

/* Without this call rfrk keeps the problem's own change of the energy or entropy, and may warn once
 * that there is one. 0 says that it is expected, which ends the warning; a handle from RFRKCreate
 * needs RFRKSetRhsFn or RFRKSetRateFn first. 1 pins the value to that of the last start, reset or
 * resize, whatever the problem does, and counts as a start. A hook notices a reset at the same time
 * only if it changes the value by more than 4e-11 of it. */
RFRK_EXPORT int RFRKSetConservative(RFRK rf, int enabled);

/* The values to hold: one for the energy or entropy, or one for each invariant. Setting them pins,
 * and they then outlive resets, events and ReInit. (0, NULL) goes back to the value at each start.
 * Name the quantities first: an entropy or a first invariant drops the targets, with a warning. */
RFRK_EXPORT int RFRKSetTargets(RFRK rf, int count, const sunrealtype* values);

/* The values that are held, with or without targets. With NULL `values` it gives only the count. A
 * hook that keeps no state knows them once it has taken a step. */
RFRK_EXPORT int RFRKGetTargets(RFRK rf, int* count, sunrealtype* values);

/* Moves an interpolated output of the last step onto the held values. The trajectory does not
 * change. While a measured rate is being followed, y stays as it is. The call fails with a given
 * rate, or from stages without pinning. Do not Reset the integrator to a root that was moved: it
 * may lie before the root again. */
RFRK_EXPORT int RFRKCorrectOutput(RFRK rf, sunrealtype t, N_Vector y);

/* For RFRKAttach and RFRKCreate: the energy or entropy follows this rate, in place of a measured
 * one. It is called once or twice a step, and checked against the slope where there is one. NULL
 * removes it. */
RFRK_EXPORT int RFRKSetRateFn(RFRK rf, RFRKRateFn rate);

/* For RFRKAttach and RFRKCreate: f gives the whole of y', with all its parts and after any solve
 * with a mass matrix. rfrk measures the problem's own rate with it where ARKODE cannot be asked: in
 * RFRKCreate, for SPRKStep, and before SUNDIALS 7.2. NULL removes it. */
RFRK_EXPORT int RFRKSetRhsFn(RFRK rf, ARKRhsFn f);

/* Declares N_VDotProd(w, y) constant, so that a move along the gradients keeps it too. w is copied;
 * add it again after a resize. */
RFRK_EXPORT int RFRKAddLinearInvariant(RFRK rf, N_Vector w);

/* How many steps in a row may go without a correction. The default is 10; 0 makes the first one
 * fatal. Unless this is called, an adaptive run that dissipation holds at the stability limit gets
 * a second warning instead, and goes on. */
RFRK_EXPORT int RFRKSetMaxSkippedSteps(RFRK rf, int in_a_row);

/* Puts a functional in the energy's place. It is conserved or dissipated as the problem dictates.
 * Two NULLs go back to the energy. */
RFRK_EXPORT int RFRKSetEntropyFn(RFRK rf, RFRKFunctionalFn eta, RFRKGradientFn gradient);

/* Adds a functional to those held constant in the energy's place. Along the slopes, m of them need
 * a table that uses more than m stages; with RFRKStep, set the table or the directions first. */
RFRK_EXPORT int RFRKAddInvariant(RFRK rf, RFRKFunctionalFn g, RFRKGradientFn gradient);

/* The same, for callbacks that serve many invariants: they get `data` in place of user_data. */
RFRK_EXPORT int RFRKAddInvariantWithData(RFRK rf, RFRKFunctionalFn g, RFRKGradientFn gradient,
                                         void* data);

/* One more functional that the problem may change. It mixes with invariants. */
RFRK_EXPORT int RFRKAddEntropy(RFRK rf, RFRKFunctionalFn eta, RFRKGradientFn gradient, void* data);

/* Ends each step and each corrected output with this projection. The functionals are held on the
 * projected state; without any, the projection is all that is done. NULL removes it. */
RFRK_EXPORT int RFRKSetProjectionFn(RFRK rf, RFRKProjectionFn project);

/* RFRK_PATH_PORTABLE keeps the library to N_Vector operations. RFRK_PATH_TUNED, the default, uses
 * its own kernels where the vector and the inner product allow. The getter tells which is in use.
 */
RFRK_EXPORT int RFRKSetVectorPath(RFRK rf, RFRKVectorPath path);
RFRK_EXPORT int RFRKGetVectorPath(RFRK rf, RFRKVectorPath* path);

/* For language bindings. Hands rhs_data to the right-hand side, and callback_data to the
 * functionals, the rate and the post-processing function, in place of user_data. NULL keeps
 * user_data. */
RFRK_EXPORT int RFRKSetCallbackData(RFRK rf, void* rhs_data, void* callback_data);

/* As ARKodeSetOptions: applies pairs such as "rfrk.method observe" from argv[1] on, in their order.
 * A key is a setter's name in snake case, and a NULL id means "rfrk". Arguments without that prefix
 * are skipped, and an unknown key gets a warning. file_name must be NULL or empty. */
RFRK_EXPORT int RFRKSetOptions(RFRK rf, const char* id, const char* file_name, int argc,
                               char* argv[]);

/* Where errors and warnings are printed; NULL prints nothing. Without this call they go to stderr,
 * from SUNDIALS 7 on by way of the context's logger. */
RFRK_EXPORT int RFRKSetErrFile(RFRK rf, FILE* file);

/* The last step's epsilon. Under RFRK_RELAXATION and RFRK_IDT it is gamma - 1, with invariants or
 * after a redirected move the largest change of a weight, and from step ends or along the gradients
 * the move's length over the step's. */
RFRK_EXPORT int RFRKGetLastEpsilon(RFRK rf, sunrealtype* epsilon);

/* The number of steps that had no correction and kept the table's own weights. */
RFRK_EXPORT int RFRKGetNumSkippedSteps(RFRK rf, long* count);

/* The numbers of steps whose move the safeguard redirected, and of those left alone since their
 * defect could not be told from the problem's own change. Either may be NULL. */
RFRK_EXPORT int RFRKGetNumGuardedSteps(RFRK rf, long* redirected, long* left_alone);

/* Since the attach or the last ReInit, in the units of quantity `index`: what the problem itself
 * added, what the integrator added, and how much of that rfrk took back. Their balance, physics +
 * defect - removed, is the change of the value, but for the application's own changes. Any output
 * may be NULL. Where the physics cannot be measured, it and the defect are NaN, and the flag is
 * ARK_WARNING. On RFRKStep the call is collective. */
RFRK_EXPORT int RFRKGetBudget(RFRK rf, int index, sunrealtype* physics, sunrealtype* defect,
                              sunrealtype* removed);

/* One line of CSV for each accepted step, written by rank 0. NULL ends it. */
RFRK_EXPORT int RFRKSetTraceFile(RFRK rf, FILE* file);

/* The latest failure of this handle or of its front end: 0 and "" if there was none. The message
 * lives until the next failure. Either output may be NULL. */
RFRK_EXPORT int RFRKGetLastFailure(RFRK rf, int* flag, const char** message);

/* The message of the calling thread's latest failure, also of a call that had no valid handle. */
RFRK_EXPORT const char* RFRKGetLastMessage(void);

/* Prints the correction's statistics and budget as a table or as one line of name,value pairs. One
 * rank may call it alone, so on several ranks RFRKStep's budget may lag by up to 7 steps. */
RFRK_EXPORT int RFRKPrintAllStats(RFRK rf, FILE* out, SUNOutputFormat format);

/* Loads RFRK_SSP_2_2, RFRK_SSP_3_3, RFRK_RK_4_4, RFRK_BS_8_5, RFRK_SSP_10_4 or one of ARKODE's
 * explicit tables. Returns NULL for an unknown name. Free it with ARKodeButcherTable_Free. */
RFRK_EXPORT ARKodeButcherTable RFRKLoadTable(const char* name);

/* ---- The hooks, for an application that keeps its ARKODE integrator -------------------------- */

/* Either hook leaves the integrator's settings as they are, but takes the place of its step
 * post-processing function. From SUNDIALS 7.7 on the step hook takes that of ARKodeSetPostStepFn
 * instead, and the stage hook both. */

/* The step hook, for any ARKODE integrator; of nested ones, take the outermost. It measures the
 * problem's own change of the energy, and after each step takes back the integrator's. Before
 * SUNDIALS 7.2 and for SPRKStep, a problem that is not conservative needs RFRKSetRhsFn. (t0, y0) is
 * where the integrator stands; y0 may be NULL. */
RFRK_EXPORT int RFRKAttach(void* arkode_mem, sunrealtype t0, N_Vector y0, RFRK* rf);

/* Has the step hook reset inner_mem, an ARKODE integrator or RFRKStep, to each corrected state. A
 * fixed-step MRIStep needs this for its fast integrator, and ForcingStep for its second. Each call
 * adds one; NULL says that none keeps a copy of the state. */
RFRK_EXPORT int RFRKSetInnerIntegrator(RFRK rf, void* inner_mem);

/* The stage hook, which applies the paper's formula to the table's stages. It starts the integrator
 * anew from (t0, y0). An ARKStep must be explicit and have no mass matrix. */
RFRK_EXPORT int RFRKAttachERKStep(void* arkode_mem, ARKRhsFn f, sunrealtype t0, N_Vector y0,
                                  RFRK* rf);
RFRK_EXPORT int RFRKAttachARKStep(void* arkode_mem, ARKRhsFn fe, sunrealtype t0, N_Vector y0,
                                  RFRK* rf);

/* RFRKAttach and RFRKSetInnerIntegrator, for an MRIStep whose slow part fs is explicit, and the
 * RFRKStep behind its inner stepper. That one's inner product serves unless the hook is given one
 * of its own. */
RFRK_EXPORT int RFRKAttachMRIStep(void* arkode_mem, ARKRhsFn fs, void* rfrkstep_mem, sunrealtype t0,
                                  N_Vector y0, RFRK* rf);

/* Starts anew. For a hook that was given a right-hand side, call this in place of ERKStepReInit,
 * ARKStepReInit or MRIStepReInit. After RFRKAttach, f is NULL, and the integrator and its inner
 * ones are reset. */
RFRK_EXPORT int RFRKReInit(RFRK rf, ARKRhsFn f, sunrealtype t0, N_Vector y0);

/* Call this in place of ARKODE's SetPostprocessStepFn or SetPostStepFn. fn runs after the
 * correction of each accepted step. */
RFRK_EXPORT int RFRKSetPostprocessStepFn(RFRK rf, ARKPostProcessFn fn);

/* Optional: calls the integrator's own Evolve, and RFRKCorrectOutput if values are held. A root
 * is not moved, but a Reset to it keeps each held value that the event has not changed. If the hook
 * failed, it returns the hook's flag, and tret is the time that belongs to yout, where ARKODE gives
 * the end of the failed step. */
RFRK_EXPORT int RFRKEvolve(RFRK rf, sunrealtype tout, N_Vector yout, sunrealtype* tret, int itask);

/* Frees a hook after the last Evolve, before or after its integrator, and sets *rf to NULL. A
 * handle from RFRKStepGetCorrection is only set to NULL. */
RFRK_EXPORT void RFRKFree(RFRK* rf);

/* ---- For a caller's own time loop, or a framework's post-step callback ----------------------- */

/* Makes a correction that starts from (t0, y0). Its callbacks get RFRKSetCallbackData's pointer.
 * RFRKReInit(rf, NULL, t, y) starts anew, as is needed after the caller has changed the state or
 * its size. Without RFRKSetRhsFn or RFRKSetRateFn it cancels a weak real loss too. Free it with
 * RFRKFree. */
RFRK_EXPORT int RFRKCreate(sunrealtype t0, N_Vector y0, RFRK* rf);

/* Corrects y, the state after a step that ended at t. After a failure the step does not count, and
 * may be taken again from the last good state. */
RFRK_EXPORT int RFRKCorrectStep(RFRK rf, sunrealtype t, N_Vector y);

/* ---- RFRKStep, a fixed-step integrator with ERKStep's calls ---------------------------------- */

/* Returns NULL on failure. The default table is RK(4,4). */
RFRK_EXPORT void* RFRKStepCreate(ARKRhsFn f, sunrealtype t0, N_Vector y0, SUNContext ctx);

/* Start again from a new state. ReInit also clears the counters; it and Reset clear the stop
 * time. Resize clones y0 and so never calls `resize`; it ignores hscale, as a fixed-step ERKStep
 * does. */
RFRK_EXPORT int RFRKStepReInit(void* mem, ARKRhsFn f, sunrealtype t0, N_Vector y0);
RFRK_EXPORT int RFRKStepReset(void* mem, sunrealtype tR, N_Vector yR);
RFRK_EXPORT int RFRKStepResize(void* mem, N_Vector y0, sunrealtype hscale, sunrealtype t0,
                               ARKVecResizeFn resize, void* resize_data);

/* ARK_NORMAL advances to tout; a tout between two steps is reached by a side step that leaves the
 * trajectory alone. ARK_ONE_STEP takes one step. After a failure, yout and tret hold the last good
 * state and its time, and the run can go on from there. */
RFRK_EXPORT int RFRKStepEvolve(void* mem, sunrealtype tout, N_Vector yout, sunrealtype* tret,
                               int itask);

RFRK_EXPORT void RFRKStepFree(void** mem);

/* Required. h may be negative. Step n ends at t + n h, t being the time of this call's state. */
RFRK_EXPORT int RFRKStepSetFixedStep(void* mem, sunrealtype h);
RFRK_EXPORT int RFRKStepSetUserData(void* mem, void* user_data);

/* Commits a shorter step that ends at tstop, where Evolve returns ARK_TSTOP_RETURN. */
RFRK_EXPORT int RFRKStepSetStopTime(void* mem, sunrealtype tstop);

/* Limits the steps of one Evolve call. Zero or less, the default, means no limit. */
RFRK_EXPORT int RFRKStepSetMaxNumSteps(void* mem, long mxsteps);

/* Orders 2 to 5 select SSP(2,2), SSP(3,3), RK(4,4) and BS(8,5); higher ones ARKODE's Verner and
 * Fehlberg tables. Zero or less restores the default. A table is copied. */
RFRK_EXPORT int RFRKStepSetOrder(void* mem, int order);
RFRK_EXPORT int RFRKStepSetTable(void* mem, ARKodeButcherTable table);
RFRK_EXPORT int RFRKStepSetTableNum(void* mem, ARKODE_ERKTableID id);
RFRK_EXPORT int RFRKStepSetTableName(void* mem, const char* name);

/* fn runs after the correction of each committed step. */
RFRK_EXPORT int RFRKStepSetPostprocessStepFn(void* mem, ARKPostProcessFn fn);

/* Side steps count in the evaluations only. The current time is the end of the last step. */
RFRK_EXPORT int RFRKStepGetNumSteps(void* mem, long* nsteps);
RFRK_EXPORT int RFRKStepGetNumRhsEvals(void* mem, long* nfevals);
RFRK_EXPORT int RFRKStepGetCurrentTime(void* mem, sunrealtype* tcur);
RFRK_EXPORT int RFRKStepGetLastStep(void* mem, sunrealtype* hlast);

/* Prints the stepper's statistics and the correction's. */
RFRK_EXPORT int RFRKStepPrintAllStats(void* mem, FILE* out, SUNOutputFormat format);

/* The name of an ARK_ or RFRK_ flag. The caller frees it with free(). */
RFRK_EXPORT char* RFRKStepGetReturnFlagName(long flag);

/* The stepper's correction. It is borrowed, and freed with the stepper. */
RFRK_EXPORT int RFRKStepGetCorrection(void* mem, RFRK* rf);

/* ---- RFRKStep inside another SUNDIALS integrator --------------------------------------------- */

/* The fast integrator of an MRIStep. Each interval is covered in equal steps no longer than the
 * fixed step. Free it with MRIStepInnerStepper_Free; mem must outlive its use. */
RFRK_EXPORT int RFRKStepCreateMRIStepInnerStepper(void* mem, MRIStepInnerStepper* stepper);

/* The same for SplittingStep and ForcingStep: `stepper` is a SUNStepper*, to be freed with
 * SUNStepper_Destroy. Returns RFRK_UNSUPPORTED before SUNDIALS 7.2. */
struct SUNStepper_;
RFRK_EXPORT int RFRKStepCreateSUNStepper(void* mem, struct SUNStepper_** stepper);

#ifdef __cplusplus
}
#endif

#endif
