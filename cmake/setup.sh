# shellcheck shell=bash disable=SC2034
# Shared by the run scripts: installs missing packages, and builds. All that it prints goes to standard error.
source_dir=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build_dir=${HAWKES_BUILD_DIR:-$source_dir/build}
jobs=$(getconf _NPROCESSORS_ONLN)
jobs=$((jobs < 8 ? jobs : 8))  # a compiler takes up to 2 GB

# With paths relative to the checkout, one checkout's objects serve another.
if command -v ccache > /dev/null; then
  export CMAKE_CXX_COMPILER_LAUNCHER=ccache CCACHE_BASEDIR=$source_dir
fi

command_packages=(libcli11-dev nlohmann-json3-dev)
opencl_packages=(ocl-icd-opencl-dev opencl-headers pocl-opencl-icd)
mpi_packages=(libopenmpi-dev openmpi-bin)

# The arguments are Debian packages, beside those that every build needs.
require_packages() {
  local wanted=(g++ cmake make libeigen3-dev "$@") missing=() package as_root=()
  if ! command -v apt-get > /dev/null; then
    echo "hawkes: this is not Debian or Ubuntu, so nothing is installed. It needs the equivalents of: ${wanted[*]}" >&2
    return
  fi
  for package in "${wanted[@]}"; do
    [[ $(dpkg-query -W -f='${Status}' "$package" 2> /dev/null) == *"ok installed"* ]] || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  echo "hawkes: installing ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
  "${apt[@]}" update >&2 || echo "hawkes: the package lists could not all be updated" >&2
  if ! "${apt[@]}" install -y --no-install-recommends "${missing[@]}" > /dev/null; then
    echo "hawkes: error: install these packages and run this again: ${missing[*]}" >&2
    exit 1
  fi
}

# build "TARGET..." [CMAKE_OPTION...]
build() {
  local targets
  read -ra targets <<< "$1"
  shift
  echo "hawkes: building ${targets[*]} in $build_dir" >&2
  cmake -S "$source_dir" -B "$build_dir" --log-level=WARNING "$@" > /dev/null
  cmake --build "$build_dir" --parallel "$jobs" --target "${targets[@]}" >&2
}
