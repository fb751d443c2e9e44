:- module(bench_financial_model,
          [ financial_module/2,
            financial_query/3,
            financial_size/3
          ]).
:- use_module(library(aggregate)).
:- use_module(library(apply)).
:- use_module(library(csv)).
:- use_module(library(dcsharp)).
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(nb_set)).
:- use_module('../support/files').
:- use_module(source).

/** <module> The PKDD'99 bank data, cut down to a share of its accounts

A subset holds its accounts with their loans and clients, and the districts of
those clients. Each contains the smaller ones, and the account that Q3 and Q4
ask about, so their exact answers are the same in all.
*/

queried_account(a_10001).

%!  financial_query(+Case:atom, +Percent:between(1,100), -Query:compound) is det.
%
%   Case is `q3`, `q4` or `hundreds_of_children`.

financial_query(Case, Percent, Query) :-
    financial_module(Percent, Module),
    case_query('acceptance/cases/imports/financial.pl', Case, Module, Query).

%!  financial_size(+Percent:between(1,100), +Entity:atom, -Count:nonneg) is det.

financial_size(Percent, Entity, Count) :-
    financial_module(Percent, Module),
    aggregate_all(count, call(Module:Entity, _), Count).

%!  financial_module(+Percent:between(1,100), -Module:atom) is det.

financial_module(Percent, Module) :-
    atom_concat(financial_, Percent, Module),
    model_once(Module, with_scratch_folder(Folder, load_subset(Module, Percent, Folder))).

load_subset(Module, Percent, Folder) :-
    include_model(Module, 'financial/model.pl'),
    chosen_accounts(Percent, Kept),
    forall(data_table(Table, Keys, Column),
           load_rows(Module, Folder, Kept, Table, Keys, Column)).

% data_table(Table, Keys, Column): a row is kept if the entity in Column is, and then so are the
% entities in its keys. Hence the order.
data_table(account, 1, 1).
data_table(hasLoan, 2, 1).
data_table(loan, 1, 1).
data_table(hasAccount, 2, 2).
data_table(client, 1, 1).
data_table(clientDistrict, 2, 1).
data_table(district, 1, 1).

chosen_accounts(Percent, Kept) :-
    read_table(account, _, [_|Rows]),
    empty_nb_set(Kept),
    forall(( nth0(Index, Rows, Row), Index mod 100 < Percent, arg(1, Row, Account)
           ; queried_account(Account)
           ),
           add_nb_set(Account, Kept)).

load_rows(Module, Folder, Kept, Table, Keys, Column) :-
    read_table(Table, File, [Header|Rows]),
    include(is_kept(Kept, Column), Rows, Chosen),
    forall(( member(Row, Chosen), between(1, Keys, Key), arg(Key, Row, Entity) ),
           add_nb_set(Entity, Kept)),
    directory_file_path(Folder, File, Path),
    csv_write_file(Path, [Header|Chosen]),
    dcs_load(Module:Path, [keys(Keys)]).

is_kept(Kept, Column, Row) :-
    arg(Column, Row, Entity),
    add_nb_set(Entity, Kept, false).

read_table(Table, File, Rows) :-
    file_name_extension(Table, csv, File),
    directory_file_path(financial, File, Name),
    data_file(Name, Path),
    csv_read_file(Path, Rows, [convert(false)]).
