-- No two names have the same spelling_key.
create table customer (
    name         text primary key,
    address      text,
    -- {PRODUCT: the customer's own number for it}
    part_numbers jsonb not null default '{}',
    -- {KIND: template}
    labels       jsonb not null default '{}'
);

-- As they were when it left: the plant's {name, address}, and the customer's part numbers.
alter table shipment add ship_from jsonb, add part_numbers jsonb;

-- The plant's named values, for labels. They stand above those of the product.
alter table lot add label_values jsonb;

-- The customer whose templates and part numbers the labels have.
alter table print_job add customer text;

-- The target of a shipping label is its box or pallet.
alter table print_label
    drop constraint print_label_kind_check,
    add constraint print_label_kind_check check (kind in ('module', 'box', 'pallet', 'shipping', 'test'));
