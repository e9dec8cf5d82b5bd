// The closure owns the ticket, which the failure branch deletes as well.
struct Ticket {
    int number;
};

class TicketOwner {
public:
    explicit TicketOwner(Ticket *ticket) : ticket_(ticket) {}
    TicketOwner(TicketOwner &&other) noexcept : ticket_(other.ticket_) { other.ticket_ = nullptr; }
    ~TicketOwner() { delete ticket_; }
    int number() const { return ticket_->number; }

private:
    Ticket *ticket_;
};

bool submit_number(int number);

bool issue_ticket(int number)
{
    Ticket *ticket = new Ticket{number};
    auto submit = [owner = TicketOwner(ticket)] { return submit_number(owner.number()); };
    if (!submit()) {
        delete ticket;
        return false;
    }
    return true;
} // expect: double-delete
