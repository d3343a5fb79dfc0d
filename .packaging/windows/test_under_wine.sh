#!/usr/bin/env bash
# `make test-windows`: installs the installer into a fresh Wine prefix, tries what it installed, and removes it.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
root=$(cd "$here/../.." && pwd)
work=$root/build/wine
data=${ENDMIX_DATA:-$root/../shared/data}

export WINEPREFIX=$work/prefix WINEARCH=win64 WINEDEBUG=-all LC_ALL=C.UTF-8
# Wine's own C library lacks functions that NumPy needs, so the installed one is used.
export WINEDLLOVERRIDES='mscoree=;mshtml=;winedbg.exe=d;ucrtbase=n,b'
unset PYTHONDONTWRITEBYTECODE
# Python fails to start under Wine if its output goes straight to a file.
on_windows() { wine "$@" </dev/null 2>&1 | cat; }
trap 'wineserver -k || true' EXIT

rm -rf "$work" && mkdir -p "$work" && cd "$work"
wineboot -i >/dev/null 2>&1
wine winecfg -v win10 2>/dev/null
x86_64-w64-mingw32-gcc -shared -o prefix/drive_c/windows/system32/bcryptprimitives.dll "$here/wine_random.c" -ladvapi32
x86_64-w64-mingw32-gcc -shared -o prefix/drive_c/windows/system32/colours.dll "$here/wine_colours.c"
on_windows reg add 'HKLM\Software\Microsoft\WindowsRuntime\ActivatableClassId\Windows.UI.ViewManagement.UISettings' \
    /v DllPath /d colours.dll /f >/dev/null
cp /usr/share/fonts/truetype/{dejavu/*.ttf,wqy/*.ttc} prefix/drive_c/windows/Fonts/

echo "== Installing"
on_windows "$(ls -t "$root"/dist/Endmix-*-setup.exe | head -1)" /S
installed=$(dirname "$(find "$WINEPREFIX/drive_c/users" -name endmixw.exe)")
test -n "$(find prefix/drive_c/users -path '*Start Menu*' -name Endmix.lnk)"
on_windows reg query 'HKCU\Software\Classes\Endmix.Project\shell\open\command' | grep endmixw.exe
test -n "$(find "$installed/Lib" -name 'quadratic_kernel*.nbi')"
grep '^quadprog' "$installed/licences/README.txt"

echo "== The main job, from the command line"
scene=$(find "$data" -iname 'samson.mat' 2>/dev/null | head -1 || true)
[ -n "$scene" ] || echo "Samson is not in $data, so the simulated terrain stands in."
on_windows "$installed/endmix.exe" run spice "${scene:-demo:terrain}" --out job --report --title "鉱物 under Wine"
pdftotext job/report.pdf - | grep "鉱物 under Wine"
python3 -c 'import json, sys; sys.exit(json.load(open("job/report.json"))["count"] != int(sys.argv[1]))' \
    "$([ -n "$scene" ] && echo 3 || echo 5)"
on_windows "$installed/endmix.exe" info demo:indian-pines

echo "== Cover by district with checked hectares, a mineral map, and change between dates"
PYTHONPATH=$root "$root/.venv/bin/python" -m tests.support.command_line_jobs jobs \
    bash -c 'wine "$@" </dev/null 2>&1 | cat; exit "${PIPESTATUS[0]}"' wine "$installed/endmix.exe"

echo "== The window, as the Start menu opens it"
wine "$installed/endmixw.exe" </dev/null 2>&1 | cat &
window=$(timeout 180 xdotool search --sync --name 'Simulated terrain.*Endmix' | head -1)
sleep 10
xwd -silent -id "$window" -out window.xwd
wineserver -k && wait || true

echo "== The tests of formats, exports and the main job"
(cd "$here" && "$root/.venv/bin/python" -c "import build; build.install_for_windows(
    '$work/tools', 'pytest', 'pytest-qt', 'pytest-timeout', 'pytest-xdist', 'netCDF4', 'colorama')")
rm -rf tools/numpy*
mkdir suite && cp -r "$root/tests" "$root/docs" "$root/pyproject.toml" suite/
(cd suite && ENDMIX_DATA=$(winepath -w "$data" 2>/dev/null) PYTHONPATH=$(winepath -w ../tools 2>/dev/null) \
    QT_QPA_PLATFORM=offscreen QT_QPA_FONTDIR='C:\windows\Fonts' on_windows "$installed/python.exe" -m pytest -q -n 2 \
    --timeout 600 tests/app/formats tests/app/report tests/app/gui/files tests/app/test_cli.py \
    tests/app/commands/test_wildcards_and_pipes.py \
    tests/journeys/test_main_job.py)

echo "== Uninstalling"
echo "A user's own" > "$installed/notes.txt"
on_windows "$installed/Uninstall.exe" /S
wineserver -w
test "$(ls "$installed")" = notes.txt
echo "All passed under Wine."
