// How a checkpoint begins. The loader knows it so as to tell one from a program.
#pragma once

#define LX_CHECKPOINT_MAGIC "LINXCKPT"
