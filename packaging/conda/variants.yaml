# One package is built for each version of SUNDIALS that is listed.
sundials: ["7.9"]
c_compiler_version: ["14"]
cxx_compiler_version: ["14"]
c_stdlib: [sysroot]
c_stdlib_version: ["2.17"]
