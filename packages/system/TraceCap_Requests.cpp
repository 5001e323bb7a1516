#include "system/TraceCap_Requests.hpp"

#include <Teko_RequestHandler.hpp>
#include <Thyra_LinearOpBase.hpp>

#include "core/compat/TraceCap_Compat.hpp"
#include "core/compat/TraceCap_Symptoms.hpp"
#include "system/TraceCap_FieldSplit.hpp"

namespace TraceCap {
namespace {

template <class Data, class Visit>
void forEachRequest(Data& data, Visit visit) {
  visit("Interface Stiffness", data.interfaceStiffness);
  visit("Interface Mass", data.interfaceMass);
  visit("Trace Matrix", data.trace);
  visit("Coordinates", data.coordinates);
  visit("Null Space", data.nullSpace);
  visit("Field Split", data.fields);
  visit("Uncoupled Bulk", data.uncoupledBulk);
  visit("Uncoupled Interface", data.uncoupledInterface);
}

template <class T>
class FixedAnswer final : public Teko::RequestCallback<T> {
 public:
  FixedAnswer(std::string name, T value) : name_(std::move(name)), value_(std::move(value)) {}
  bool handlesRequest(const Teko::RequestMesg& message) override {
    return message.getName() == name_;
  }
  void preRequest(const Teko::RequestMesg& /*message*/) override {}
  T request(const Teko::RequestMesg& /*message*/) override { return value_; }

 private:
  std::string name_;
  T value_;
};

/// Null if nobody answers.
template <class T>
RCP<T> answerTo(const std::string& name, const Teko::RequestHandler& handler) {
  try {
    handler.preRequest<RCP<T>>(name);
    return handler.request<RCP<T>>(name);
  } catch (const std::runtime_error& error) {
    if (!isUnansweredRequest(error)) throw;
    return Teuchos::null;
  }
}

}  // namespace

RCP<Teko::RequestHandler> requestHandler(const SuppliedData& data) {
  auto handler = Teuchos::rcp(new Teko::RequestHandler);
  forEachRequest(data, [&](const char* name, auto value) {
    if (value.is_null()) return;
    handler->addRequestCallback(Teuchos::rcp(new FixedAnswer<decltype(value)>(name, value)));
  });
  return handler;
}

SuppliedData requestData(const RCP<Teko::RequestHandler>& handler) {
  SuppliedData data;
  if (handler.is_null()) return data;
  forEachRequest(data, [&](const std::string& name, auto& value) {
    using Answer = typename std::decay_t<decltype(value)>::element_type;
    value = answerTo<Answer>(name, *handler);
    if (value.is_null()) value = answerTo<std::remove_const_t<Answer>>(name, *handler);
  });
  return data;
}

}  // namespace TraceCap
