def test_tools_lists_every_tool_and_its_parameters(endmix):
    names = [line.split()[0] for line in endmix("tools").splitlines()]
    assert {"spice", "ice", "unmix"} <= set(names)
    assert all("--set NAME=VALUE" in endmix("tools", name) for name in names)
    assert "count=auto" in endmix("tools", "spice")
