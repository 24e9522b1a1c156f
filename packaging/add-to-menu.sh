#!/bin/sh
# Put this bundle in the current user's application menu. Run it again after moving the bundle.
set -eu
bundle=$(cd "$(dirname "$0")" && pwd)
menu=${XDG_DATA_HOME:-$HOME/.local/share}/applications
# A desktop entry quotes its command, and then escapes the backslashes of that quoting once more.
program=$(printf '%s' "$bundle/isoline" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$bundle/isoline.desktop"
    printf 'Exec="%s" %%f\nIcon=%s\n' "$program" "$bundle/isoline.svg"
} > "$menu/isoline.desktop"
echo "Isoline is in the menu: $menu/isoline.desktop"
