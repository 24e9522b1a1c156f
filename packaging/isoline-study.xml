<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-isoline-study">
    <comment>Isoline study</comment>
    <glob pattern="*.isoline"/>
  </mime-type>
</mime-info>
