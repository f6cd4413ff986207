# shellcheck shell=bash disable=SC2034  # the scripts that source this file use its variables
# What the scripts share: Debian packages and the build. All of it reports on standard error only.

root=$(cd "$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/.." && pwd)
preset=${LINXSIM_PRESET:-}  # of CMakePresets.json
[[ $preset != release ]] || preset=""  # the default build, which takes the tests only when they are wanted
build=$(readlink -m "${LINXSIM_BUILD_DIR:-$root/build${preset:+-$preset}}")
jobs=${LINXSIM_JOBS:-$(nproc)}
python=/usr/bin/python3  # the one that sees Debian's modules

program_packages=(g++ cmake ninja-build pkgconf libsystemc-dev libfmt-dev libelf-dev libcli11-dev
                  nlohmann-json3-dev libtomlplusplus-dev libjs-chart.js)
c_packages=(clang-19 newlib-source xz-utils)
compiler_test_packages=(gcc-12-source csmith libcsmith-dev)
test_packages=("${c_packages[@]}" "${compiler_test_packages[@]}"
               libgtest-dev libgmock-dev librapidcheck-dev libmpfr-dev python3-pytest python3-pytest-xdist
               python3-numpy git make dpkg-dev file chromium binutils gdb-multiarch eslint clang-tidy)
slurm_packages=(slurm-wlm munge python3)
lint_packages=(clang-format clang-tidy flake8 mypy shellcheck eslint)

log() { echo "linxsim: $*" >&2; }

# Runs a command with no input, and shows its output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1 </dev/null) && return
  echo "$output" >&2
  return 1
}

# Installs those of the packages that are missing. Where there is no dpkg, CMake says what it lacks.
install_packages() {
  command -v dpkg-query >/dev/null || return 0
  local installed package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -o DPkg::Lock::Timeout=300)
  installed=$(dpkg-query -W -f '${Package} ${db:Status-Status}\n' "$@" 2>/dev/null || true)
  for package in "$@"; do
    [[ $'\n'$installed == *$'\n'"$package installed"* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  log "installing ${missing[*]}"
  ((EUID == 0)) || apt=(sudo "${apt[@]}")
  quietly "${apt[@]}" update || log "could not update every package list; trying with those that are here"
  quietly "${apt[@]}" install -y --no-install-recommends "${missing[@]}" && return
  log "could not install them; as root, run: apt-get install ${missing[*]}"
  return 1
}

# Configures the build folder unless its cache already has these settings, given as NAME=VALUE.
configure() {
  local cache=$build/CMakeCache.txt setting stale="" options=()
  # A cache that was copied or moved here still builds the old tree.
  if [[ -f $cache ]] && ! grep -qxF "CMAKE_HOME_DIRECTORY:INTERNAL=$root" "$cache"; then
    rm -rf "$cache" "$build/CMakeFiles"
  fi
  if [[ -n $preset ]]; then
    options=(--preset "$preset")
    [[ $cache -nt $root/CMakePresets.json ]] || stale=yes
  else
    [[ -f $cache ]] || options=(-G Ninja)
    set -- CMAKE_BUILD_TYPE=Release LINXSIM_PROGRAM=ON "$@"
  fi
  [[ -f $cache && (-f $build/build.ninja || -f $build/Makefile) ]] || stale=yes
  for setting in "$@"; do
    grep -qsx "${setting%%=*}:[A-Z]*=${setting#*=}" "$cache" || stale=yes
  done
  [[ -z $stale ]] || quietly cmake -S "$root" -B "$build" "${options[@]}" "${@/#/-D}"
}

# build_target "TARGET..." [NAME=VALUE...] builds them. Scripts that start together take turns.
build_target() (
  read -ra targets <<<"$1"
  shift
  mkdir -p "$build" || return
  exec 9>"$build/.lock"
  flock 9
  configure "$@" || return
  [[ -x $build/linxsim ]] || log "building; the first time takes a few minutes"
  local command=(cmake --build "$build" --parallel "$jobs" --target "${targets[@]}")
  if [[ -t 2 && ! -x $build/linxsim ]]; then "${command[@]}" >&2 </dev/null; else quietly "${command[@]}"; fi
)

# Switches this script, and those that it calls, to a preset and its folder.
use_preset() {
  preset=$1 build=$root/build-$1
  export LINXSIM_PRESET=$preset LINXSIM_BUILD_DIR=$build
}

# Switches to the build under AddressSanitizer and UBSan, which the tests and the fuzzers share.
use_sanitized_build() {
  install_packages "${program_packages[@]}" "${test_packages[@]}" clang libclang-rt-dev
  use_preset sanitize
  # SystemC switches stacks unknown to the sanitizer.
  export ASAN_OPTIONS=detect_stack_use_after_return=0
}
