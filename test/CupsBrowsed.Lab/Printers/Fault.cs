namespace CupsBrowsed.Lab;

/// <summary>How an emulated printer mistreats a request.</summary>
public enum Fault
{
    None,

    /// <summary>Reads the request, acts on nothing, and stays silent until the peer gives up.</summary>
    NeverAnswer,

    /// <summary>Sends half of its reply.</summary>
    StallMidReply,

    /// <summary>Replies with bytes that are not IPP.</summary>
    Nonsense,

    /// <summary>Resets the connection once a document has begun. Other requests are served.</summary>
    DieWhileReceiving,

    /// <summary>
    /// Takes a whole document and prints it, but resets the connection instead of confirming. Other requests are
    /// served.
    /// </summary>
    DieBeforeConfirming,

    /// <summary>Leaves a document unread for as long as the fault lasts. Other requests are served.</summary>
    StopReading,
}

[Flags]
public enum Schemes
{
    None = 0,
    Ipp = 1,
    Ipps = 2,
    Both = Ipp | Ipps,
}
