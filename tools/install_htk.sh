#!/bin/sh
# Check HTK binaries that you have built, and install them where htkseg looks.
# This neither downloads nor compiles HTK.
set -eu
unset CDPATH HCONFIG

TOOLS="HCopy HCompV HERest HHEd HVite HDMan HLEd HInit HRest"
destination=${XDG_DATA_HOME:-$HOME/.local/share}/htkseg/htk

usage() {
    cat <<EOF
Usage: $0 FOLDER

FOLDER holds the HTK 3.4.1 binaries that you have built:
  $TOOLS
Each is tried on a tiny job, and then all are copied to
  $destination

HTK's licence forbids redistribution. Register at https://htk.eng.cam.ac.uk,
then download and build it yourself. The built-in engine needs no HTK.
EOF
}

fail() {
    printf '%s\n' "$@" >&2
    exit 1
}

# try RESULT TOOL ARGUMENTS: the tool must succeed, and write the file RESULT.
try() {
    result=$1 tool=$2
    shift 2
    if ! "../$tool" "$@" >log 2>&1 </dev/null || [ ! -s "$result" ]; then
        fail "$origin/$tool failed on a tiny job, so nothing was installed." "$(tail -n 10 log)"
    fi
    echo "$tool works"
}

write_job() {
    # Half a second of noise: any two printable bytes are a 16-bit sample.
    awk 'BEGIN { srand(1); for (i = 0; i < 16000; i++) printf "%c", 48 + int(rand() * 64) }' >u.raw
    printf '%s\n' 'SOURCEFORMAT = NOHEAD' 'SOURCERATE = 625' 'TARGETKIND = MFCC' \
        'TARGETRATE = 100000' 'NUMCEPS = 2' >config
    printf '%s\n' '~o <VECSIZE> 2 <MFCC>' '~h "a" <BEGINHMM> <NUMSTATES> 3' \
        '<STATE> 2 <MEAN> 2 0 0 <VARIANCE> 2 1 1' \
        '<TRANSP> 3 0 1 0 0 0.6 0.4 0 0 0 <ENDHMM>' >a
    printf '%s\n' '#!MLF!#' '"u.lab"' WORD WORD WORD . >words.mlf
    echo 'WORD a' >lexicon
    echo a >phones
    echo EX >expand.led
    echo 'MU 2 {a.state[2].mix}' >split.hed
    mkdir flat init rest split trained
}

run_job() {
    try u.mfc HCopy -C config u.raw u.mfc
    try dictionary HDMan dictionary lexicon
    try phones.mlf HLEd -d dictionary -i phones.mlf expand.led words.mlf
    try flat/a HCompV -m -M flat a u.mfc
    try init/a HInit -m 1 -M init flat/a u.mfc
    try rest/a HRest -m 1 -M rest init/a u.mfc
    try split/a HHEd -H rest/a -M split split.hed phones
    try trained/a HERest -m 1 -I phones.mlf -H split/a -M trained phones u.mfc
    try u.rec HVite -a -m -I words.mlf -H trained/a dictionary phones u.mfc
}

case $#:${1-} in
    1:-h | 1:--help) usage; exit 0 ;;
    1:?*) ;;
    *) usage >&2; exit 2 ;;
esac

origin=$1
[ -d "$origin" ] || fail "$origin: there is no such folder."
missing=
for tool in $TOOLS; do
    [ -f "$origin/$tool" ] || missing="$missing $tool"
done
[ -z "$missing" ] || fail "$origin: these HTK tools are missing:$missing"

# The copies are what is tried, and an earlier installation stays until they all pass.
mkdir -p -- "$destination" || fail "$destination: cannot make this folder."
destination=$(cd -- "$destination" && pwd)
staging=$destination/.staging.$$
trap 'rm -rf "$staging"' EXIT
trap 'exit 130' HUP INT TERM
mkdir "$staging" "$staging/job" || fail "$destination: cannot write here."
for tool in $TOOLS; do
    cp -- "$origin/$tool" "$staging/$tool"
    chmod 755 "$staging/$tool"
done

(cd "$staging/job"; write_job; run_job)

for tool in $TOOLS; do
    mv -f "$staging/$tool" "$destination/$tool"
done
printf 'Installed HTK in %s\n' "$destination"
if [ -n "${HTKSEG_HTK_DIR-}" ]; then
    printf 'HTKSEG_HTK_DIR is set, so htkseg uses %s until you unset it.\n' "$HTKSEG_HTK_DIR"
fi
