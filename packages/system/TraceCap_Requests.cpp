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
class Answer final : public Teko::RequestCallback<T> {
 public:
  Answer(std::string name, std::shared_ptr<const T> value)
      : name_(std::move(name)), value_(std::move(value)) {}
  bool handlesRequest(const Teko::RequestMesg& message) override {
    return message.getName() == name_ && !value_->is_null();
  }
  void preRequest(const Teko::RequestMesg& /*message*/) override {}
  T request(const Teko::RequestMesg& /*message*/) override { return *value_; }

 private:
  std::string name_;
  std::shared_ptr<const T> value_;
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
  return liveRequestHandler(std::make_shared<SuppliedData>(data));
}

RCP<Teko::RequestHandler> liveRequestHandler(const std::shared_ptr<const SuppliedData>& data) {
  auto handler = Teuchos::rcp(new Teko::RequestHandler);
  forEachRequest(*data, [&](const char* name, const auto& value) {
    using Value = std::decay_t<decltype(value)>;
    handler->addRequestCallback(Teuchos::rcp(new Answer<Value>(name, {data, &value})));
  });
  return handler;
}

SuppliedData detail::requestData(const RCP<Teko::RequestHandler>& handler) {
  SuppliedData data;
  if (handler.is_null()) return data;
  forEachRequest(data, [&](const std::string& name, auto& value) {
    using Data = typename std::decay_t<decltype(value)>::element_type;
    value = answerTo<Data>(name, *handler);
    if (value.is_null()) value = answerTo<std::remove_const_t<Data>>(name, *handler);
  });
  return data;
}

}  // namespace TraceCap
