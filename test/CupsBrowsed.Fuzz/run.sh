#!/bin/bash
# Fuzzes the parsers with SharpFuzz and AFL++, one after the other, and fails if it finds a crash or a hang.
#
#   test/CupsBrowsed.Fuzz/run.sh [TARGET...]
#
# The targets are ipp, browse, txt, options, configuration, mdns, ppd and strings; the default is all of them.
# FUZZ_SECONDS is the time for each (120). A run goes on from the inputs that the last one kept.
set -euo pipefail
cd "$(dirname "$0")/../.."

seconds=${FUZZ_SECONDS:-120}
targets=("$@")
if [ $# = 0 ]; then
    targets=(ipp browse txt options configuration mdns ppd strings)
fi

scripts/need fuzz
dotnet build test/CupsBrowsed.Fuzz --configuration Release --nologo --verbosity quiet
built=artifacts/bin/CupsBrowsed.Fuzz/release
work=artifacts/fuzz
mkdir -p "$work"
rm -rf "${work:?}/bin"
cp -r "$built" "$work/bin"
dotnet "$built/CupsBrowsed.Fuzz.dll" instrument "$work"/bin/{CupsBrowsed.Ipp,CupsBrowsed.NameLookup,CupsBrowsed.Printing,cups-browsed}.dll

# The instrumentation is SharpFuzz's and so is the reporting of crashes, so AFL's checks of the host do not apply.
export AFL_SKIP_BIN_CHECK=1 AFL_SKIP_CPUFREQ=1 AFL_I_DONT_CARE_ABOUT_MISSING_CRASHES=1 AFL_NO_AFFINITY=1 AFL_NO_UI=1
export AFL_MAP_SIZE=65536 AFL_FAST_CAL=1 AFL_DISABLE_TRIM=1

status=0
for target in "${targets[@]}"; do
    inputs=$work/$target/inputs
    results=$work/$target/results/default
    mkdir -p "$inputs"
    dotnet "$built/CupsBrowsed.Fuzz.dll" seed "$target" "$inputs"
    if [ -d "$results/queue" ]; then
        find "$results/queue" -maxdepth 1 -type f -name '*src:*' -exec cp -t "$inputs" {} +
    fi
    rm -rf "$work/$target/results"

    if ! nice afl-fuzz -i "$inputs" -o "$work/$target/results" -V "$seconds" -t 5000 -m none -G 16384 \
        -- "$(command -v dotnet)" "$work/bin/CupsBrowsed.Fuzz.dll" fuzz "$target" >"$work/$target/log" 2>&1; then
        tail -n 20 "$work/$target/log" >&2
        exit 1
    fi

    awk -v target="$target" '{ stat[$1] = $3 } END {
        printf "%s: %d runs, %d edges, %d crashes, %d hangs\n", target, stat["execs_done"], stat["edges_found"], stat["saved_crashes"], stat["saved_hangs"]
    }' "$results/fuzzer_stats"
    while read -r finding; do
        echo "  dotnet $built/CupsBrowsed.Fuzz.dll replay $target '$finding'"
        status=1
    done < <(find "$results/crashes" "$results/hangs" -name 'id*')
done
exit $status
