"""What several tests share: seeded inputs, forged archives and stand-ins for faulty peers."""
