#include "engine.h"

#include <stdlib.h>

static void empty_engine(engine *const e) {
  for (uint32_t i = 0; i < e->pieces.count; i++) part_release(&e->pieces.at[i]);
  free(e->pieces.at);
  network_free(e->net);
  roots_release(&e->roots);
  forget_names(e);
  forget_draws(e);
  free(e->shared.at);
  free(e->literals.at);
  free(e->places.slots.at);
  *e = (engine){0};
}

static int release_engine(const atom_t symbol) {
  empty_engine(PL_blob_data(symbol, NULL, NULL));
  return TRUE;
}

static PL_blob_t engine_blob = {
    .magic = PL_BLOB_MAGIC, .name = "dcs_engine", .release = release_engine};

engine *get_engine(const term_t t) {
  void *data = NULL;
  PL_blob_t *type = NULL;
  if (PL_get_blob(t, &data, NULL, &type) && type == &engine_blob && ((engine *)data)->net)
    return data;
  (void)PL_type_error("dcs_engine", t);
  return NULL;
}

static foreign_t engine_open(const term_t handle) {
  engine empty = {0}; /* the blob keeps a copy */
  const term_t blob = PL_new_term_ref();
  if (!blob || !PL_unify_blob(blob, &empty, sizeof empty, &engine_blob)) return FALSE;
  void *data = NULL;
  if (!PL_get_blob(blob, &data, NULL, NULL)) return FALSE;
  engine *const e = data;
  e->net = network_new();
  return e->net ? PL_unify(handle, blob) != 0 : out_of_memory();
}

static foreign_t engine_close(const term_t handle) {
  engine *const e = get_engine(handle);
  if (e) empty_engine(e);
  return e != NULL;
}

__attribute__((visibility("default"))) install_t install_dcsharp(void);

install_t install_dcsharp(void) {
  PL_register_foreign("engine_open", 1, engine_open, 0);
  PL_register_foreign("engine_close", 1, engine_close, 0);
  install_terms();
  install_families();
  install_inspect();
  install_probe();
  install_nodes();
  install_sampled();
  install_names();
  install_roots();
  install_rows();
  install_draw();
  install_host();
  install_parts();
  install_solve();
  install_draws_file();
  install_learn();
  install_scan();
  install_output_file();
}
