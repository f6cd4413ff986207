// run --trace: every retirement as a line of JSON.
#include "modules/cpu/control.hpp"
#include "platform/cli/command.hpp"
#include "platform/soc/parts.hpp"
#include "platform/support/output_file.hpp"
#include "platform/tools/session/session.hpp"
#include "platform/tools/trace/commit_record.hpp"

namespace linxsim {
namespace {

class CommitTrace final : public AddOn {
 public:
  explicit CommitTrace(const std::string& path) : file_(path) {}

  void start(Session& session) override {
    names_harts_ = parts_of(session.soc()).harts() > 1;
    for (unsigned core = 0; core < session.soc().cores(); ++core) {
      CpuControl& cpu = control_of(session.soc().cpu(core));
      cpu.add_commit_observer([this, &cpu](unsigned thread, uint64_t, const lx_commit& commit) {
        record(commit, cpu.hart(thread));
      });
    }
  }

  void poll(Session& session) override {
    if (failed_) session.end({"failure", kStatusFailure, "the trace cannot be written"});
  }

  void finish(Session& /*session*/) override {
    file_.write(pending_);
    file_.commit();
  }

 private:
  void record(const lx_commit& commit, const lx_hart& hart) {
    constexpr size_t kBufferBytes = 1 << 16;
    for (const CommitRecord& each : flatten(commit, hart)) {
      append_record(pending_, sequence_, each);
      pending_.append(R"(,"cycle":)").append(std::to_string(sequence_++));
      if (names_harts_) pending_.append(R"(,"hart":)").append(std::to_string(hart.id));
      pending_.append("}\n");
    }
    if (pending_.size() < kBufferBytes) return;
    failed_ = failed_ || !file_.write(pending_);
    pending_.clear();
  }

  OutputFile file_;
  std::string pending_;
  uint64_t sequence_ = 0;
  bool names_harts_ = false, failed_ = false;
};

class TraceFeature final : public RunFeature {
 public:
  void declare(Arguments& arguments) override {
    arguments.output("--trace", "FILE.jsonl", path_, "Write a commit record for every retirement");
  }

  void join(Session& session) override {
    if (!path_.empty()) session.add(std::make_unique<CommitTrace>(path_));
  }

 private:
  std::string path_;
};

}  // namespace

std::unique_ptr<RunFeature> make_trace_feature() { return std::make_unique<TraceFeature>(); }

}  // namespace linxsim
