:- module(dcsharp_core, []).
% Compiles the arithmetic of the modules loaded from here. The flag ends with this file.
:- set_prolog_flag(optimise, true).
:- use_module(answer/kinds, []).
:- use_module(base/flags, []).
:- use_module(language/expansion, []).
:- use_module(language/help, []).
:- use_module(lint/query, []).
:- use_module(session/autoloading, []).

/** <module> What every query needs

base/compiled.pl loads these modules from one compiled file. Importers, reports
and learning load from their sources, when first used.

A module that is loaded so has no imported operators at run time. To read or
write a term with them, name the module dcsharp_operators.
*/
