#include "core/TraceCap_Messages.hpp"

#include <iostream>

#include "core/TraceCap_Collective.hpp"

namespace TraceCap {
namespace {

MessageSink& messageSink() {
  static MessageSink sink;
  return sink;
}

thread_local std::vector<std::string>* openNotes = nullptr;

}  // namespace

void setMessageSink(MessageSink sink) { messageSink() = std::move(sink); }

void detail::recordingNotes(std::vector<std::string>& notes, const std::function<void()>& work) {
  const auto restore = [outer = std::exchange(openNotes, &notes)](void*) { openNotes = outer; };
  const std::unique_ptr<void, decltype(restore)> scope(&notes, restore);
  work();
}

void detail::notify(const Comm& comm, const std::string& message) {
  if (openNotes != nullptr) {
    if (std::count(openNotes->begin(), openNotes->end(), message) > 0) return;
    openNotes->push_back(message);
  }
  if (comm.getRank() != 0) return;
  if (messageSink()) return messageSink()(message);
  std::cerr << "TraceCap: " << message << std::endl;
}

}  // namespace TraceCap
