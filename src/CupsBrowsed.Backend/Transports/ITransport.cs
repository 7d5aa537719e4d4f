namespace CupsBrowsed.Backend.Transports;

/// <summary>One try to give one document to one printer. It decides nothing, and remembers nothing afterwards.</summary>
internal interface ITransport
{
    /// <summary>The bytes that wait in this machine's kernel for the printer to read on.</summary>
    long Unsent { get; }

    /// <param name="document">What to send.</param>
    /// <param name="report">Takes each fact before the step that it announces, and may write to the disk.</param>
    /// <param name="abort">Resets the connection, so that what is unsent stays so.</param>
    /// <returns>The last fact: a confirmation or a failure.</returns>
    Task<PrinterFact> SendAsync(OutgoingDocument document, Action<PrinterFact> report, CancellationToken abort);
}
