// The sources of ready_router and ready_mesh.
link_pkg.sv
wormhole_switch.sv
ready_router.sv
ready_mesh.sv
