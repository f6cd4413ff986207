// Runs the stages in order: Clang's front end and optimiser, the IR pass, Clang's code generator for RISC-V,
// and the translation.
#include "sw/tools/compiler/compile.h"

#include <string.h>

#include "sw/tools/compiler/clang.h"
#include "sw/tools/compiler/code/translate.h"
#include "sw/tools/compiler/ir/adapt.h"
#include "sw/tools/compiler/register_names.h"
#include "sw/tools/compiler/tiles/tiles.h"

// clang-format off
// The front end passes a complex number as its two parts, but its va_arg looks for a pointer.
#define TWICE(part) "__builtin_complex(" part "," part ")"
static const char complex_va_arg[] =
    "-D__builtin_va_arg(list,type)=(__extension__ _Generic((__typeof__(type)*)0,"
    "_Complex float*:" TWICE("(union{int bits;float real;}){__builtin_va_arg(list,int)}.real") ","
    "_Complex double*:" TWICE("__builtin_va_arg(list,double)") ","
    "_Complex long double*:" TWICE("__builtin_va_arg(list,long double)") ","
    "default:__builtin_va_arg(list,type)))";

// The front end is that of NEC's VE, which passes structures and variadic arguments by Clang's default
// rules, as Linx's does. RISC-V's would have packed them into registers before the IR pass could see them.
const char* const lx_clang_target_options[] = {
    "--target=ve-unknown-unknown", "-nostdlibinc", "-fomit-frame-pointer", "-ffp-contract=off",
    // The types that differ
    "-Xclang", "-mlong-double-64", "-Xclang", "-fwchar-type=int", "-Xclang", "-fsigned-wchar",
    // The macros
    "-U__ve", "-U__ve__", "-U__NEC__", "-U__USING_SJLJ_EXCEPTIONS__", "-Ulinux", "-U__linux", "-U__linux__",
    "-U__gnu_linux__", "-Uunix", "-U__unix", "-U__unix__", "-D__LINX__", "-D__linx__", "-D__LINXISA__",
    "-D__linxisa__", "-D__LINX64__", "-D__linx64__", complex_va_arg, NULL};

// These follow the user's options, and so overrule them.
static const char* const to_ir[] = {
    "-S", "-emit-llvm", "-fno-discard-value-names", "-fno-pic", "-fno-pie", "-fno-lto", "-fno-vectorize",
    "-fno-slp-vectorize", "-mno-vevpu", "-ftls-model=local-exec", "-fno-unwind-tables",
    "-fno-asynchronous-unwind-tables", "-Xclang", "-fexperimental-assignment-tracking=disabled",
    // Asking for remarks, though of no pass, keeps source positions in the IR without -g.
    "-Rpass=^$", "-Qunused-arguments", NULL};

// Clang withholds these warnings inside a macro, and cannot tell once the macros are expanded.
static const char* const from_preprocessed[] = {
    "-Wno-parentheses-equality", "-Wno-tautological-compare", "-Wno-self-assign",     "-Wno-unused-value",
    "-Wno-constant-logical-operand", "-Wno-gnu-line-marker",  "-Wno-unreachable-code", "-x", "cpp-output", NULL};

// RISC-V with Linx's 24 registers, floating point in them, and the extensions whose instructions Linx has.
// With -msave-restore a frame is set up and left by one call each, which become FENTRY and FRET.
static const char* const to_riscv[] = {
    "--target=riscv64-unknown-elf", "-march=rv64ima_zdinx_zhinxmin_zba_zbb_xtheadcondmov", "-mabi=lp64",
    "-mcmodel=medany", "-mno-relax", "-mno-strict-align", "-msave-restore", "-ffixed-x25", "-ffixed-x26",
    "-ffixed-x27", "-ffixed-x29", "-ffixed-x30", "-ffixed-x31", "-ffp-contract=off", "-S", "-fno-integrated-as",
    "-mllvm", "-enable-machine-outliner=never", "-fno-addrsig", "-fverbose-asm", "-mllvm", "-riscv-no-aliases", "-Xclang", "-disable-llvm-passes",
    "-Qunused-arguments", "-x", "ir", NULL};
// clang-format on

typedef struct {
  const char* source;
  const char* const* options;
  size_t option_count;
  const char* output;
} request;

static lx_clang_options front_end_options(lx_workspace* work, const request* job) {
  lx_clang_options options = {0};
  lx_add_clang_options(work, &options, lx_clang_target_options);
  for (size_t i = 0; i < job->option_count; i++) *LX_PUSH(work, options) = job->options[i];
  return options;
}

static const char* output_of(lx_workspace* work, const request* job, lx_clang_result result) {
  fputs(result.diagnostics, stderr);
  if (strstr(result.diagnostics, "unknown attribute 'interrupt'")) {  // ignoring it would wreck the handler
    LX_REFUSE(work,
              "%s: error: the attribute 'interrupt' is not supported: a handler is an ordinary function",
              job->source);
  }
  if (!result.succeeded) LX_REFUSE(work, "%s: could not be compiled", job->source);
  return result.output;
}

// The front end knows few of Linx's register names. A file that uses another is preprocessed, respelled and
// read again.
static const char* run_front_end(lx_workspace* work, const request* job) {
  lx_clang_options options = front_end_options(work, job);
  lx_add_clang_options(work, &options, to_ir);
  const lx_clang_result direct = lx_run_clang(work, options, job->source, NULL);
  if (direct.succeeded || !strstr(direct.diagnostics, "' in asm")) return output_of(work, job, direct);

  lx_clang_options preprocess = front_end_options(work, job);
  lx_add_clang_options(work, &preprocess, (const char*[]){"-E", "-Qunused-arguments", NULL});
  const char* text = output_of(work, job, lx_run_clang(work, preprocess, job->source, NULL));
  lx_add_clang_options(work, &options, from_preprocessed);
  return output_of(work, job, lx_run_clang(work, options, NULL, lx_respell_register_names(work, text)));
}

static bool concerns_code_generator(const char* option) {
  return strncmp(option, "-O", 2) == 0 || strcmp(option, "-ffunction-sections") == 0 ||
         strcmp(option, "-fno-function-sections") == 0 || strcmp(option, "-fdata-sections") == 0 ||
         strcmp(option, "-fno-data-sections") == 0 || strcmp(option, "-fno-zero-initialized-in-bss") == 0;
}

static const char* run_code_generator(lx_workspace* work, const request* job, const char* ir) {
  lx_clang_options options = {0};
  for (size_t i = 0; i < job->option_count; i++) {
    if (concerns_code_generator(job->options[i])) *LX_PUSH(work, options) = job->options[i];
  }
  lx_add_clang_options(work, &options, to_riscv);
  return output_of(work, job, lx_run_clang(work, options, NULL, ir));
}

// Tiles exist only as values, so a function that has them is optimised at any -O.
static const char* place_tiles(lx_unit* unit, const request* job, const char* ir) {
  static const char* const optimise[] = {"--target=ve-unknown-unknown", "-O2", "-x", "ir", NULL};
  const char* exposed = lx_expose_tiles(unit, ir);
  if (exposed) {
    lx_clang_options options = {0};
    lx_add_clang_options(unit->work, &options, to_ir);
    lx_add_clang_options(unit->work, &options, optimise);
    ir = output_of(unit->work, job, lx_run_clang(unit->work, options, NULL, exposed));
  }
  return lx_place_tiles(unit, ir);
}

static void compile(lx_workspace* work, void* argument) {
  const request* job = argument;
  lx_unit unit = {.work = work, .source = job->source};
  work->subject = job->source;
  const char* ir = lx_adapt_ir(&unit, place_tiles(&unit, job, run_front_end(work, job)));
  const char* assembly = lx_translate_riscv(&unit, run_code_generator(work, job, ir));
  if (!lx_write_file(job->output, assembly, strlen(assembly), work->error)) lx_unwind(work);
}

bool lx_compile_c(const char* source, const char* const* options, size_t option_count, const char* output,
                  lx_error* error) {
  request job = {source, options, option_count, output};
  return lx_with_workspace(compile, &job, error);
}
