-- PostGraphile exposes the first as the field Order.total, and the second as a mutation.

CREATE OR REPLACE FUNCTION orders_total(parent orders) RETURNS numeric AS $$
  SELECT coalesce(sum(round(quantity * unit_price * (1 - discount), 4)), 0)
  FROM order_lines WHERE order_id = parent.id
$$ LANGUAGE sql STABLE;

CREATE OR REPLACE FUNCTION create_order_with_lines(
  customer text, currency text, skus text[], quantities integer[]
) RETURNS orders AS $$
DECLARE
  created orders;
BEGIN
  INSERT INTO orders (number, customer_id, currency_id)
  VALUES (
    gen_random_uuid(),
    (SELECT id FROM customers WHERE code = customer),
    (SELECT id FROM currencies WHERE code = currency)
  )
  RETURNING * INTO created;

  INSERT INTO order_lines (order_id, position, product_id, quantity, unit_price)
  SELECT created.id, line.position, products.id, line.quantity, products.price
  FROM unnest(skus, quantities) WITH ORDINALITY line (sku, quantity, position)
  LEFT JOIN products USING (sku);

  RETURN created;
END $$ LANGUAGE plpgsql VOLATILE STRICT;
