# shellcheck shell=bash disable=SC2034
# The Debian packages that ./dev needs, and their installation.

BASE=(g++ make cmake pkg-config libsundials-dev libopenmpi-dev openmpi-bin)
FORTRAN=(gfortran libsundials-fortran-dev)
TESTS=(libgtest-dev libgmock-dev nlohmann-json3-dev python3-matplotlib binutils)
DRIVERS=(libcli11-dev libfftw3-dev python3)
BENCHMARKS=(libbenchmark-dev libboost-dev libfftw3-dev python3)
FRAMEWORKS=(libdeal.ii-dev)
LINTERS=(git clang-format clang-tidy libomp-dev flake8 mypy shellcheck)

# Installs the packages that are missing. Where it cannot, it names them and lets the build try:
# they may have been installed in another way.
need() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian. Please have your system's equivalents of these installed: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    as_root=(sudo)
    if ! command -v sudo >/dev/null || ! sudo -v; then
      echo "Please install, as root: apt-get install ${missing[*]}" >&2
      return
    fi
  fi
  echo "Installing ${missing[*]}"
  # An unrelated source that cannot be reached must not stop the installation.
  "${as_root[@]}" apt-get update -qq || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

# Prints a Python that has the module. The first on the PATH may not see the system's packages.
python_with() {
  local python
  for python in python3 /usr/bin/python3; do
    if "$python" -c "import $1" 2>/dev/null; then
      echo "$python"
      return
    fi
  done
  echo "Please install Python 3 with $1." >&2
  return 1
}
