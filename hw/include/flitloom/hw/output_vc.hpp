// A virtual channel of one of a router's outputs.
#pragma once

namespace flitloom {

struct OutputVc {
  unsigned port = 0;
  unsigned vc = 0;
};

}  // namespace flitloom
