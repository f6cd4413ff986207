// The lockstep protocol's lines, cut anywhere and read as either end would read them.
#include <cstdlib>

#include "platform/tools/cosim/line_buffer.hpp"
#include "platform/tools/cosim/messages.hpp"

using namespace linxsim;

namespace {

// What has been read and written again must read the same.
template <class Read>
void check_round_trip(const std::string& line, Read read) {
  JsonLine json;
  try {
    json.parse(std::string_view(line).substr(0, line.size() - 1));
    if (line_of(read(json)) == line) return;
  } catch (const Error& error) {
    std::fputs(error.what(), stderr);
  }
  std::abort();
}

template <class Message>
void check_if(const ReferenceMessage& message) {
  if (const auto* each = std::get_if<Message>(&message))
    check_round_trip(line_of(*each),
                     [](const JsonLine& json) { return std::get<Message>(read_message(json)); });
}

bool is_read(std::string_view line, bool as_runner) {
  try {
    JsonLine json;
    json.parse(line);
    if (as_runner) {
      const ReferenceMessage message = read_message(json);
      check_if<StartMessage>(message);
      check_if<EndMessage>(message);
    } else {
      check_round_trip(line_of(read_acknowledgement(json)), read_acknowledgement);
    }
    return true;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  if (size == 0 || size > LineBuffer::kLongestLine) return 0;
  const size_t step = 1 + data[size - 1];
  LineBuffer lines;
  for (size_t done = 0; !lines.closed(); done += step) {
    done < size ? lines.append(bytes.substr(done, step)) : lines.close();
    while (const auto line = lines.next()) {
      // A copy of the exact size, so that the sanitizer sees a read past its end.
      const std::vector<char> copy(line->begin(), line->end());
      for (const bool as_runner : {true, false}) is_read({copy.data(), copy.size()}, as_runner);
    }
  }
  return 0;
}
