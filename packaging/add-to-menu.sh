#!/bin/sh
# Put this bundle in the current user's application menu, and let it open studies by double click.
# Run it again after moving the bundle.
set -eu
bundle=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
menu=$data/applications
# A desktop entry quotes its command, and then escapes the backslashes of that quoting once more.
program=$(printf '%s' "$bundle/isoline" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$bundle/isoline.desktop"
    printf 'Exec="%s" %%f\nIcon=%s\n' "$program" "$bundle/isoline.svg"
} > "$menu/isoline.desktop"
mkdir -p "$data/mime/packages"
cp "$bundle/isoline-study.xml" "$data/mime/packages/"
if command -v update-mime-database >/dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$menu"; fi
echo "Isoline is in the menu: $menu/isoline.desktop"
