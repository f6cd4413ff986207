// The lowerings of forms64.inc. `class` is the latency class. To the scalar core each is an illegal
// instruction.

#define VECTOR(kind_, class_, code_) \
  SYSTEM(ILLEGAL), .recipe = LX_RECIPE_VECTOR, .vector.kind = LX_VEC_##kind_, \
      .vector.latency_class = LX_VEC_CLASS_##class_, .vector.code = LX_OP_##code_
#define READS_FLOATS .vector.reads_floats = true

#define VECTOR_INTEGER(class, code) VECTOR(INTEGER, class, code)
#define VECTOR_COMPARE(code) VECTOR(COMPARE, ALU, code)
#define VECTOR_REDUCE(code) VECTOR(REDUCE, ALU, code)
// The first source's type chooses between `code` and its unsigned twin.
#define VECTOR_BY_SIGN(kind, class, code) VECTOR(kind, class, code), .vector.unsigned_code = LX_OP_##code##U
// Selects and shuffles.
#define VECTOR_MOVE(kind) VECTOR(kind, ALU, NOP)

#define VECTOR_FLOAT(class, code) VECTOR(FLOAT, class, code), READS_FLOATS
#define VECTOR_FLOAT_COMPARE(code) VECTOR(FLOAT_COMPARE, ALU, code), READS_FLOATS
#define VECTOR_FLOAT_REDUCE(class, code) VECTOR(FLOAT_REDUCE, class, code), READS_FLOATS
#define VECTOR_FLOAT_TO(type) VECTOR(FLOAT_TO_##type, CONVERT, NOP), READS_FLOATS
#define VECTOR_INTEGER_TO(type) VECTOR(INTEGER_TO_##type, CONVERT, NOP)
#define VECTOR_FLOAT_UNDEFINED VECTOR(ILLEGAL, ALU, NOP), READS_FLOATS

// The path is PLAIN or BRIDGED.
#define IS_BRIDGED_PLAIN false
#define IS_BRIDGED_BRIDGED true
#define VECTOR_ACCESS(kind, bytes, unit, path) \
  VECTOR(kind, kind, NOP), ACCESS(bytes, unit), .vector.size = (bytes), .vector.is_bridged = IS_BRIDGED_##path
#define VECTOR_LOAD_UNSIGNED(bytes, unit, path) VECTOR_ACCESS(LOAD, bytes, unit, path)
#define VECTOR_LOAD(bytes, unit, path) VECTOR_LOAD_UNSIGNED(bytes, unit, path), .flags = LX_OP_SIGNED
#define VECTOR_STORE(bytes, unit, path) VECTOR_ACCESS(STORE, bytes, unit, path)
#define VECTOR_ATOMIC(class, code, bytes) \
  VECTOR(ATOMIC, class, code), .vector.size = (bytes), .flags = LX_OP_SIGNED
#define VECTOR_QUEUE(operation) VECTOR(QUEUE_##operation, LOAD, NOP)
