# For rattler-build. docs/packaging.md has the command.
package:
  name: rfrk
  version: 0.3.0

source:
  path: ../..

build:
  number: 0
  skip: not linux
  script:
    - cmake -S . -B conda-build -G Ninja ${CMAKE_ARGS}
      -DCMAKE_INSTALL_PREFIX="${PREFIX}" -DCMAKE_INSTALL_LIBDIR=lib -DCMAKE_BUILD_TYPE=Release
      -DBUILD_TESTING=OFF -DRFRK_BUILD_EXAMPLES=OFF -DRFRK_ENABLE_FORTRAN=OFF
      -DRFRK_PRECOMPILE_HEADERS=ON
    - cmake --build conda-build --parallel "${CPU_COUNT}"
    - cmake --install conda-build

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - cmake >=3.21
    - ninja
  host:
    - sundials
    - libgomp
  run:
    # rfrk works only with the major and minor version that it was built with.
    - ${{ pin_compatible('sundials', lower_bound='x.x', upper_bound='x.x') }}
  run_exports:
    - ${{ pin_subpackage('rfrk', upper_bound='x') }}

tests:
  - files:
      source:
        - examples/quickstart.c
        - examples/oscillator.c
    requirements:
      run:
        - ${{ compiler('c') }}
        - pkg-config
    script:
      - ${CC} examples/quickstart.c $(pkg-config --cflags --libs rfrk) -o quickstart
      - ./quickstart
      - ${CC} examples/oscillator.c $(pkg-config --cflags --libs rfrk) -o oscillator
      - rfrk-run --correct ./oscillator 2>&1 | grep "stayed at 1, to round-off"

about:
  summary: Energy-conserving time steps for SUNDIALS ARKODE
  license: BSD-3-Clause
  license_file: LICENSE
