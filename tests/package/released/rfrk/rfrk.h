/* The declarations of release 0.1, which programs have been built against. Never change them. In
 * C11 they may follow today's rfrk.h, and the compiler then rejects any that differs. */
#include <arkode/arkode.h>
#include <arkode/arkode_butcher.h>
#include <arkode/arkode_butcher_erk.h>
#include <arkode/arkode_mristep.h>
#include <rfrk/export.h>
#include <stdio.h>
#include <sundials/sundials_nvector.h>

#define RFRK_NO_CORRECTION (-201)
#define RFRK_CALLBACK_FAIL (-202)
#define RFRK_HOOK_DISPLACED (-203)
#define RFRK_BAD_STAGES (-204)
#define RFRK_TOO_MANY_HOOKS (-205)
#define RFRK_UNSUPPORTED (-206)
#define RFRK_MAX_STAGES 64
#define RFRK_MAX_HOOKS 2048

typedef struct RFRK_* RFRK;
#ifndef RFRK_RFRK_H
typedef enum { RFRK_RELAXATION_FREE, RFRK_RELAXATION, RFRK_IDT, RFRK_NONE } RFRKMethod;
typedef enum { RFRK_PATH_TUNED, RFRK_PATH_PORTABLE } RFRKVectorPath;
#endif
_Static_assert(RFRK_RELAXATION_FREE == 0 && RFRK_RELAXATION == 1 && RFRK_IDT == 2 &&
                   RFRK_NONE == 3 && RFRK_PATH_TUNED == 0 && RFRK_PATH_PORTABLE == 1,
               "an enumerator has moved");
typedef int (*RFRKDotProdFn)(N_Vector x, N_Vector y, sunrealtype* result, void* data);
typedef int (*RFRKFunctionalFn)(N_Vector y, sunrealtype* value, void* user_data);
typedef int (*RFRKGradientFn)(N_Vector y, N_Vector gradient, void* user_data);

RFRK_EXPORT int RFRKSetMethod(RFRK rf, RFRKMethod method);
RFRK_EXPORT int RFRKSetMultipliers(RFRK rf, int stages, const sunrealtype* k);
RFRK_EXPORT int RFRKGetMultipliers(RFRK rf, int* stages, sunrealtype* k);
RFRK_EXPORT int RFRKSetDotProdFn(RFRK rf, RFRKDotProdFn dot, void* data);
RFRK_EXPORT int RFRKSetWeights(RFRK rf, N_Vector weights);
RFRK_EXPORT int RFRKSetConservative(RFRK rf, int enabled);
RFRK_EXPORT int RFRKSetMaxSkippedSteps(RFRK rf, int in_a_row);
RFRK_EXPORT int RFRKSetEntropyFn(RFRK rf, RFRKFunctionalFn eta, RFRKGradientFn gradient);
RFRK_EXPORT int RFRKAddInvariant(RFRK rf, RFRKFunctionalFn g, RFRKGradientFn gradient);
RFRK_EXPORT int RFRKSetVectorPath(RFRK rf, RFRKVectorPath path);
RFRK_EXPORT int RFRKGetVectorPath(RFRK rf, RFRKVectorPath* path);
RFRK_EXPORT int RFRKSetCallbackData(RFRK rf, void* rhs_data, void* callback_data);
RFRK_EXPORT int RFRKSetErrFile(RFRK rf, FILE* file);
RFRK_EXPORT int RFRKGetLastEpsilon(RFRK rf, sunrealtype* epsilon);
RFRK_EXPORT int RFRKGetNumSkippedSteps(RFRK rf, long* count);
RFRK_EXPORT int RFRKGetLastFailure(RFRK rf, int* flag, const char** message);
RFRK_EXPORT const char* RFRKGetLastMessage(void);
RFRK_EXPORT int RFRKPrintAllStats(RFRK rf, FILE* out, SUNOutputFormat format);
RFRK_EXPORT ARKodeButcherTable RFRKLoadTable(const char* name);
RFRK_EXPORT int RFRKAttachERKStep(void* arkode_mem, ARKRhsFn f, sunrealtype t0, N_Vector y0,
                                  RFRK* rf);
RFRK_EXPORT int RFRKAttachARKStep(void* arkode_mem, ARKRhsFn fe, sunrealtype t0, N_Vector y0,
                                  RFRK* rf);
RFRK_EXPORT int RFRKAttachMRIStep(void* arkode_mem, ARKRhsFn fs, void* rfrkstep_mem, sunrealtype t0,
                                  N_Vector y0, RFRK* rf);
RFRK_EXPORT int RFRKReInit(RFRK rf, ARKRhsFn f, sunrealtype t0, N_Vector y0);
RFRK_EXPORT int RFRKSetPostprocessStepFn(RFRK rf, ARKPostProcessFn fn);
RFRK_EXPORT int RFRKEvolve(RFRK rf, sunrealtype tout, N_Vector yout, sunrealtype* tret, int itask);
RFRK_EXPORT void RFRKFree(RFRK* rf);
RFRK_EXPORT void* RFRKStepCreate(ARKRhsFn f, sunrealtype t0, N_Vector y0, SUNContext ctx);
RFRK_EXPORT int RFRKStepReInit(void* mem, ARKRhsFn f, sunrealtype t0, N_Vector y0);
RFRK_EXPORT int RFRKStepReset(void* mem, sunrealtype tR, N_Vector yR);
RFRK_EXPORT int RFRKStepResize(void* mem, N_Vector y0, sunrealtype hscale, sunrealtype t0,
                               ARKVecResizeFn resize, void* resize_data);
RFRK_EXPORT int RFRKStepEvolve(void* mem, sunrealtype tout, N_Vector yout, sunrealtype* tret,
                               int itask);
RFRK_EXPORT void RFRKStepFree(void** mem);
RFRK_EXPORT int RFRKStepSetFixedStep(void* mem, sunrealtype h);
RFRK_EXPORT int RFRKStepSetUserData(void* mem, void* user_data);
RFRK_EXPORT int RFRKStepSetStopTime(void* mem, sunrealtype tstop);
RFRK_EXPORT int RFRKStepSetMaxNumSteps(void* mem, long mxsteps);
RFRK_EXPORT int RFRKStepSetOrder(void* mem, int order);
RFRK_EXPORT int RFRKStepSetTable(void* mem, ARKodeButcherTable table);
RFRK_EXPORT int RFRKStepSetTableNum(void* mem, ARKODE_ERKTableID id);
RFRK_EXPORT int RFRKStepSetTableName(void* mem, const char* name);
RFRK_EXPORT int RFRKStepSetPostprocessStepFn(void* mem, ARKPostProcessFn fn);
RFRK_EXPORT int RFRKStepGetNumSteps(void* mem, long* nsteps);
RFRK_EXPORT int RFRKStepGetNumRhsEvals(void* mem, long* nfevals);
RFRK_EXPORT int RFRKStepGetCurrentTime(void* mem, sunrealtype* tcur);
RFRK_EXPORT int RFRKStepGetLastStep(void* mem, sunrealtype* hlast);
RFRK_EXPORT int RFRKStepPrintAllStats(void* mem, FILE* out, SUNOutputFormat format);
RFRK_EXPORT char* RFRKStepGetReturnFlagName(long flag);
RFRK_EXPORT int RFRKStepGetCorrection(void* mem, RFRK* rf);
RFRK_EXPORT int RFRKStepCreateMRIStepInnerStepper(void* mem, MRIStepInnerStepper* stepper);
struct SUNStepper_;
RFRK_EXPORT int RFRKStepCreateSUNStepper(void* mem, struct SUNStepper_** stepper);
