using CupsBrowsed.Demo;

using var lab = new SealedLab();
try
{
    var tour = new Tour(lab);
    tour.ShowOnePrinter();
    tour.ShowCluster();
    Tour.Say("That is all. The lab ends here, and leaves nothing behind.");
    return 0;
}
catch (LabException error)
{
    Console.Error.WriteLine($"{lab.Report(linesEach: 20)}\nThe demonstration failed. {error.Message}");
    return 1;
}
