#include "core/TraceCap_Messages.hpp"

#include <iostream>

#include "core/TraceCap_Collective.hpp"

namespace TraceCap {
namespace {

MessageSink& messageSink() {
  static MessageSink sink;
  return sink;
}

}  // namespace

void setMessageSink(MessageSink sink) { messageSink() = std::move(sink); }

void detail::notify(const Comm& comm, const std::string& message) {
  if (comm.getRank() != 0) return;
  if (messageSink()) return messageSink()(message);
  std::cerr << "TraceCap: " << message << std::endl;
}

}  // namespace TraceCap
