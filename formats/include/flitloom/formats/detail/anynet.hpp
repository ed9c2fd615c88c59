// Reads an anynet file with the choices that the command offers.
#pragma once

#include <flitloom/formats/anynet.hpp>
#include <vector>

namespace flitloom::detail {

struct GraphFile {
  std::shared_ptr<const IrregularTopology> graph;
  std::vector<std::string> notices;
  bool parallel_links = false;  ///< Whether packets are to be spread over repeated links.
};

/// With `parallel_links`, a link that is listed again is one more. Without, it replaces the first.
GraphFile read_anynet(std::string_view text, const std::string& source, bool parallel_links);

}  // namespace flitloom::detail
