// What one side of a link of ready_router drives.
package link_pkg;
  typedef struct packed {
    logic tail;
    logic [24:0] payload;
    logic [2:0] y;
    logic [2:0] x;
  } flit_t;

  typedef struct packed {
    logic  valid;
    logic  ready;  // For the flits that go the other way.
    flit_t flit;
  } link_t;
endpackage
