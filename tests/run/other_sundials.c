/* Stands in for an ARKODE of another version. Its soname is that of the real one. */
void* ERKStepCreate(void) { return 0; }

int SUNDIALSGetVersionNumber(int* major, int* minor, int* patch, char* label, int length) {
  *major = 5;
  *minor = 8;
  *patch = 0;
  if (length > 0) *label = '\0';
  return 0;
}
